using System.Buffers.Binary;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Reflection.PortableExecutable;

namespace GeoSarReg.Host.Tests;

/// <summary>Where the command line looks for plugins, and what it says of those that it cannot use.</summary>
public class DiscoveryTests : Workspace
{
    [Fact]
    public void A_broken_a_duplicate_and_a_too_new_plugin_give_one_warning_each_and_the_rest_work()
    {
        File.WriteAllText(CopyExample("broken"), "not an assembly");
        CopyExample("duplicate");
        AskForSdk(CopyExample("new"), major: 99);
        WriteRaster("a.tif", [Plane.Filled(2, 2, 3)]);

        var outcome = Cli(
            "brighten",
            "--input",
            "a.tif",
            "--output",
            "b.tif",
            "--plugins",
            "broken",
            "--plugins",
            "new",
            "--plugins",
            Checkout.ExamplePlugin,
            "--plugins",
            "duplicate"
        );

        Assert.Equal(6, ReadPlanes(At("b.tif"))[0][0, 0]);
        Assert.Equal(0, outcome.Exit);
        Assert.Collection(
            outcome.Error.Split('\n', StringSplitOptions.RemoveEmptyEntries),
            line => Assert.Matches(@"^warning: .*broken.ExamplePlugin.ExamplePlugin\.dll' is skipped", line),
            line =>
                Assert.Matches(
                    @"^warning: .*new.ExamplePlugin.ExamplePlugin\.dll' is skipped: it needs GeoSarReg 99\..*upgrade",
                    line
                ),
            line =>
                Assert.Matches(
                    @"^warning: .*duplicate.ExamplePlugin.ExamplePlugin\.dll'.*'brighten' already comes from",
                    line
                )
        );
    }

    [Theory]
    [InlineData("GEOSARREG_PLUGINS=", false)]
    [InlineData("GEOSARREG_PLUGINS=:", false)]
    [InlineData("XDG_DATA_HOME=.", false)]
    [InlineData("HOME=.", false)]
    [InlineData("GEOSARREG_PLUGINS=missing:plugins", true)]
    public void The_working_directory_is_searched_only_when_it_is_named(string setting, bool found)
    {
        Array.ForEach([".", "plugins", "geosarreg/plugins", ".local/share/geosarreg/plugins"], folder =>
            CopyExample(folder)
        );

        string listed = Peer(
            "env",
            "-u",
            "XDG_DATA_HOME",
            setting,
            "dotnet",
            Path.Combine(Checkout.Application, "geosarreg.dll"),
            "list"
        );

        Assert.Equal(found, listed.Contains("brighten", StringComparison.Ordinal));
    }

    /// <summary>
    /// Makes the assembly one that was compiled against another release. A row of its references starts with the major
    /// version.
    /// </summary>
    private static void AskForSdk(string path, ushort major)
    {
        byte[] bytes = File.ReadAllBytes(path);
        using var file = new PEReader(new MemoryStream(bytes));
        var metadata = file.GetMetadataReader();
        var sdk = metadata.AssemblyReferences.Single(handle =>
            metadata.GetString(metadata.GetAssemblyReference(handle).Name) == "GeoSarReg.Sdk"
        );
        int row =
            metadata.GetTableMetadataOffset(TableIndex.AssemblyRef)
            + (MetadataTokens.GetRowNumber(sdk) - 1) * metadata.GetTableRowSize(TableIndex.AssemblyRef);
        BinaryPrimitives.WriteUInt16LittleEndian(bytes.AsSpan(file.PEHeaders.MetadataStartOffset + row), major);
        File.WriteAllBytes(path, bytes);
    }

    private string CopyExample(string folder)
    {
        string path = Path.Combine(
            Directory.CreateDirectory(At($"{folder}/ExamplePlugin")).FullName,
            "ExamplePlugin.dll"
        );
        File.Copy(Path.Combine(Checkout.ExamplePlugin, "ExamplePlugin.dll"), path);
        return path;
    }
}
