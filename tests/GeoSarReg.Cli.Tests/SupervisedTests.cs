using System.Diagnostics;

namespace GeoSarReg.Cli.Tests;

public class SupervisedTests : Workspace
{
    [Fact]
    public void Every_change_of_progress_is_one_line()
    {
        using var process = Start(
            "brighten",
            "--input",
            WriteRaster("a.tif", [Plane.Filled(2, 2, 3)]),
            "--output",
            "b.tif",
            "--quiet"
        );

        Assert.Equal(
            "progress: 0 Brightening\nprogress: 100 Brightening\n",
            process.StandardError.ReadToEnd().ReplaceLineEndings("\n")
        );
        process.WaitForExit();
        Assert.Equal(0, process.ExitCode);
    }

    [Fact]
    public void Closing_standard_input_gives_130_and_leaves_nothing()
    {
        using var process = Start("end", "--how", "interrupted", "--output", "new/a.txt");
        Assert.Equal("waiting", process.StandardError.ReadLine());

        process.StandardInput.Close();
        process.WaitForExit();

        Assert.Equal(130, process.ExitCode);
        Assert.Empty(Contents());
    }

    private Process Start(params string[] words) =>
        Process.Start(
            new ProcessStartInfo(
                "dotnet",
                [
                    Path.Combine(Checkout.Application, "geosarreg.dll"),
                    .. words,
                    "--supervised",
                    "--plugins",
                    Checkout.ExamplePlugin,
                ]
            )
            {
                WorkingDirectory = Folder,
                RedirectStandardInput = true,
                RedirectStandardError = true,
            }
        )!;
}
