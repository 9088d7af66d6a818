using System.Text.Json.Nodes;

namespace GeoSarReg.Host.Tests;

/// <summary>A workspace with a.txt and b.txt, and a host that also has the example plugin's quick tools.</summary>
public class ChainWorkspace : Workspace
{
    public ChainWorkspace()
    {
        WriteText("a.txt", "a");
        WriteText("b.txt", "b");
    }

    protected static ToolHost Host { get; } =
        new(new([Path.Combine(Checkout.Application, "plugins"), Checkout.ExamplePlugin]));

    protected string Text(string name) => File.ReadAllText(At(name));

    /// <summary>Writes chain.yaml, whose first line is its version.</summary>
    protected void Write(string body) => WriteText("chain.yaml", $"version: 1\n{body}\n");

    protected JsonObject RunChain(object? inputs = null, bool overwrite = false) =>
        Host.RunChain(At("chain.yaml"), inputs, new() { Overwrite = overwrite });

    /// <summary>Runs chain.yaml, and names the steps that ran.</summary>
    protected string Ran(object? inputs = null, bool overwrite = false) =>
        string.Join(
            ' ',
            RunChain(inputs, overwrite)["steps"]!
                .AsArray()
                .Where(step => (string?)step!["status"] == "done")
                .Select(step => step!["id"])
        );

    protected string Problem(object? inputs = null) =>
        Assert.Throws<InputException>(() => RunChain(inputs)).Message.Replace(Folder + Path.DirectorySeparatorChar, "");
}
