using System.Text.Json.Nodes;

namespace GeoSarReg.Sdk.Tests;

/// <summary>Small bands of every kind, and a short way to run a tool on them.</summary>
public class BandWorkspace : Workspace
{
    protected const int Side = 96;

    protected static readonly Plane Power = Speckled.Image(Side, Side, 4, reflectivity: (x, y) =>
        0.03f * (1 + (x / 33 + y / 40) % 3)
    );

    protected static readonly Plane Decibels = Of(Power, value => 10 * MathF.Log10(value));

    protected static Plane Drawn(Func<int, int, float> valueAt) => Plane.Generate(Side, Side, valueAt);

    protected static Plane Of(Plane plane, Func<float, float> change) => Drawn((x, y) => change(plane[x, y]));

    protected static float[] Values(Plane plane) => plane.Values.ToArray();

    /// <summary>A band of a kind that the tests name.</summary>
    protected static Plane Kind(string kind) =>
        kind switch
        {
            "power" => Power,
            "db" => Decibels,
            "amplitude" => Of(Power, value => 300 * MathF.Sqrt(value)),
            "counts" => Of(Kind("amplitude"), MathF.Round),
            "faint" => Of(Kind("amplitude"), value => value < 70 ? 1 : 2),
            "squared" => Of(Power, value => 300 * 300 * value),
            "i" => Part(MathF.Cos),
            "q" => Part(MathF.Sin),
            "ramp" => Drawn((x, y) => 33 + 0.01f * x + 0.002f * y),
            "slopes" => Drawn((x, y) => 38 + 12 * MathF.Sin(x / 2f) * MathF.Cos(y / 3f)),
            "heights" => Drawn((x, y) => 400 + 300 * MathF.Sin(x / 23f) * MathF.Cos(y / 31f)),
            "codes" => Drawn(
                (x, y) =>
                    x < 31 ? 0
                    : y < 47 ? 2
                    : 5
            ),
            "ones" => Drawn((_, _) => 1),
            "zeros" => Drawn((_, _) => 0),
            "nan" => Drawn((_, _) => float.NaN),
            _ => throw new ArgumentException(kind),
        };

    /// <summary>
    /// Writes in.tif on a grid of 10 m, from words such as VV=db. A word without = is an unnamed band.
    /// </summary>
    protected string Write(string bands)
    {
        string[][] words = [.. bands.Split(' ').Select(word => word.Split('='))];
        return Write(
            [.. words.Select(word => Kind(word[^1]))],
            PixelType.Float32,
            [.. words.Select(word => new Band { Description = word.Length > 1 ? word[0] : "" })]
        );
    }

    protected string Write(Plane[] planes, PixelType type = PixelType.Float32, Band[]? bands = null) =>
        WriteRaster(
            "in.tif",
            planes,
            new()
            {
                Type = type,
                Bands = bands ?? [.. planes.Select(_ => new Band())],
                Georeferencing = new() { GeoTransform = new(10, 0, 6e5, 0, -10, 48e5), Crs = Crs.Parse("EPSG:32631") },
            }
        );

    /// <summary>Runs a command line on in.tif, and returns its output.</summary>
    protected Plane[] Output(string line) => Output(line, out _);

    protected Plane[] Output(string line, out JsonObject results)
    {
        string[] parts = line.Split(" --");
        var arguments = parts[1..]
            .Select(option => option.Split(' '))
            .ToDictionary(words => words[0], words => words[1]);
        File.Delete(At("out.tif"));
        arguments["input"] = At("in.tif");
        arguments["output"] = At("out.tif");
        results = Run(parts[0], arguments);
        return ReadPlanes(At("out.tif"));
    }

    protected string Error(string line) => Assert.Throws<InputException>(() => Output(line)).Message;

    /// <summary>What info says of each band: its scale if it has one, and else its role.</summary>
    protected string Taken(string name = "in.tif") =>
        string.Join(
            ' ',
            Run("info", new { Input = At(name) })["bands"]!
                .AsArray()
                .Select(band => (string?)(band!["scale"] ?? band["role"]))
        );

    private static Plane Part(Func<float, float> part)
    {
        var random = new Random(2);
        return Of(Power, value => 300 * MathF.Sqrt(value) * part(MathF.Tau * random.NextSingle()));
    }
}
