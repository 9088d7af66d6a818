using System.Text.Json.Nodes;

namespace GeoSarReg.Host.Tests;

/// <summary>A workspace with a copy of the files of release 0.1.0. Their write.py says how each was made.</summary>
public class ReleaseWorkspace : Workspace
{
    public ReleaseWorkspace()
    {
        foreach (string file in Directory.GetFiles(Fixtures, "*", SearchOption.AllDirectories))
        {
            string copy = At(Path.GetRelativePath(Fixtures, file));
            Directory.CreateDirectory(Path.GetDirectoryName(copy)!);
            File.Copy(file, copy);
        }
    }

    protected static string Fixtures => VersionOneTests.Fixture("release-0.1.0");

    /// <summary>Asserts that all of the release's JSON is still there. Objects may have gained members.</summary>
    protected static void AssertHolds(JsonNode? released, JsonNode? now)
    {
        if (released is not JsonObject members)
        {
            Assert.True(JsonNode.DeepEquals(released, now), $"{released?.GetPath()} was {released} and is {now}");
            return;
        }

        foreach (var (name, member) in members)
        {
            AssertHolds(member, now?[name]);
        }
    }

    /// <summary>Asserts that two tables of numbers have the same header, and differ by rounding at most.</summary>
    protected static void AssertSamePoints(string released, string now, double tolerance = 1e-6)
    {
        var expected = Table.Read(released, ["pixel"]);
        var actual = Table.Read(now, ["pixel"]);
        Assert.Equal(expected.Header, actual.Header);
        Assert.Equal(Numbers(expected), Numbers(actual), (a, b) => Math.Abs(a - b) <= tolerance);

        static double[] Numbers(Table table) =>
            [.. table.Rows.SelectMany(row => row.Cells.Select((_, column) => table.Number(row, column)))];
    }

    protected JsonNode Json(string name) => JsonNode.Parse(File.ReadAllText(At(name)))!;

    /// <summary>Runs a command line in this process. A word that starts with ./ is a path in the workspace.</summary>
    protected JsonObject RunLine(string line, ToolHost? host = null)
    {
        string[] parts = line.Split(" --");
        Dictionary<string, string[]> arguments = [];
        foreach (string option in parts[1..])
        {
            string[] words = [.. option.Split(' ').Select(word => word is ['.', '/', .. var name] ? At(name) : word)];
            arguments[words[0]] = words.Length > 1 ? words[1..] : ["true"];
        }

        return (host ?? Checkout.Host).Run(parts[0], arguments);
    }
}
