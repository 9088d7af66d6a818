using System.Text.Json.Nodes;

namespace GeoSarReg.Registering.Tests;

/// <summary>A workspace that simulates scenes and measures registrations against their truth.</summary>
public class Scenes : Workspace
{
    /// <summary>Simulates into a subfolder, 320 px a side unless the options say otherwise.</summary>
    protected string Simulate(string name, object options)
    {
        Run(
            "simulate",
            Merge(
                new
                {
                    Output = At(name),
                    Width = 320,
                    Height = 320,
                },
                options
            )
        );
        return At(name);
    }

    protected static Registration Match(object input, object reference, object? options = null)
    {
        var found = RegistrationOutput.InMemory();
        Run(
            "match-structure",
            Merge(
                new
                {
                    Input = input,
                    Reference = reference,
                    Registration = found,
                },
                options ?? new { }
            )
        );
        return found.Value;
    }

    /// <summary>The refusal's message.</summary>
    protected static string Refusal(object input, object reference, object? options = null) =>
        Assert.Throws<RefusalException>(() => Match(input, reference, options)).Message;

    /// <summary>The RMS error in pixels at the scene's check points.</summary>
    protected static double Error(object registration, string scene) =>
        (double)
            Run(
                "evaluate",
                new
                {
                    Registration = registration,
                    Points = $"{scene}/check-points.csv",
                    Crs = "EPSG:32632",
                }
            )["rms"]!;

    /// <summary>A raster's pixels without its georeferencing.</summary>
    protected static Raster Plain(string path) => InMemory(ReadPlanes(path));

    protected static Raster InMemory(Plane[] planes, Georeferencing? georeferencing = null) =>
        new(
            new MemoryImage(planes),
            new() { Bands = [.. planes.Select(_ => new Band())], Georeferencing = georeferencing ?? new() }
        );

    protected static Georeferencing Utm(double east, double north) =>
        new() { GeoTransform = new(10, 0, 500_000 + east, 0, -10, 5_300_000 + north), Crs = Crs.Parse("EPSG:32632") };

    protected static string[] Strings(JsonNode? list) => [.. list!.AsArray().Select(item => (string)item!)];

    protected static Dictionary<string, object?> Merge(params object[] options) =>
        options
            .SelectMany(each =>
                each.GetType().GetProperties().Select(property => (property.Name, Value: property.GetValue(each)))
            )
            .GroupBy(option => option.Name)
            .ToDictionary(group => group.Key, group => group.Last().Value);
}
