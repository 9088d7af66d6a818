namespace GeoSarReg.Cli.Tests;

public class LibraryExampleTests : Workspace
{
    [Fact]
    public void The_program_in_the_manual_places_the_demo()
    {
        string source = File.ReadAllText(Path.Combine(Checkout.Root, "tests", "LibraryExample", "Program.cs")),
            demo = Path.Combine(Checkout.Root, "data", "demo");
        string program = Path.GetFullPath(
            $"../../LibraryExample/{Path.GetFileName(Checkout.Application)}/LibraryExample.dll",
            Checkout.Application
        );

        string output = Peer(
            "dotnet",
            program,
            Path.Combine(Checkout.Application, "plugins"),
            Path.Combine(demo, "sar.tif"),
            Path.Combine(demo, "map.gpkg")
        );

        Assert.Matches(@"\A\d{2,} tie points, good to 0\.\d\d px", output);
        Assert.Equal(["placed.tif", "smooth.tif"], Contents());
        Assert.Contains($"```csharp\n{source}```", File.ReadAllText(Path.Combine(Checkout.Root, "docs", "chains.md")));
    }
}
