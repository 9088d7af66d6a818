using System.Diagnostics;
using System.Text.Json.Nodes;
using GeoSarReg.Gdal;
using GeoSarReg.Imaging;

namespace GeoSarReg.Testing;

/// <summary>How a program ended.</summary>
public sealed record Outcome(int Exit, string Output, string Error);

/// <summary>A test's own folder, and short ways to run tools and programs in it. Derive a test class from it.</summary>
public class Workspace : IDisposable
{
    public string Folder { get; } = Directory.CreateTempSubdirectory("geosarreg-test-").FullName;

    /// <summary>Environment variables for the programs that the test starts.</summary>
    public Dictionary<string, string> Variables { get; } = [];

    /// <summary>Runs a built-in tool in this process.</summary>
    public static JsonObject Run(string tool, object arguments) => Checkout.Host.Run(tool, arguments);

    /// <summary>All planes of a raster file, with NaN for no data.</summary>
    public static Plane[] ReadPlanes(string path)
    {
        using var raster = Raster.Open(path);
        return raster.Pixels.Read(raster.Pixels.Bounds);
    }

    /// <summary>The full path of a file in the folder.</summary>
    public string At(string name) => Path.Combine(Folder, name);

    /// <summary>Everything in the folder, hidden files too, as sorted relative paths.</summary>
    public string[] Contents() =>
        [
            .. Directory
                .GetFileSystemEntries(Folder, "*", SearchOption.AllDirectories)
                .Select(path => Path.GetRelativePath(Folder, path))
                .Order(StringComparer.Ordinal),
        ];

    public string WriteText(string name, string text)
    {
        File.WriteAllText(At(name), text);
        return At(name);
    }

    /// <summary>Writes planes as a GeoTIFF; by default Float32 with no georeferencing.</summary>
    public string WriteRaster(string name, Plane[] planes, RasterLayout? layout = null)
    {
        RasterWriter.Write(
            At(name),
            new(new MemoryImage(planes), layout ?? new() { Bands = [.. planes.Select(_ => new Band())] }),
            new(),
            new()
        );
        return At(name);
    }

    /// <summary>Runs the command line as a process in the folder.</summary>
    public Outcome Cli(params string[] words) =>
        Execute("dotnet", [Path.Combine(Checkout.Application, "geosarreg.dll"), .. words]);

    /// <summary>Runs another program, such as gdalwarp, that must succeed. Returns its standard output.</summary>
    public string Peer(string program, params string[] words)
    {
        var outcome = Execute(program, words);
        return outcome.Exit == 0
            ? outcome.Output
            : throw new InvalidOperationException($"{program} ended with {outcome.Exit}: {outcome.Error}");
    }

    public Outcome Execute(string program, params string[] words)
    {
        var start = new ProcessStartInfo(program, words)
        {
            WorkingDirectory = Folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (var (name, value) in Variables)
        {
            start.Environment[name] = value;
        }

        using var process = Process.Start(start)!;
        var error = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return new(process.ExitCode, output, error.Result);
    }

    public void Dispose()
    {
        Directory.Delete(Folder, recursive: true);
        GC.SuppressFinalize(this);
    }
}
