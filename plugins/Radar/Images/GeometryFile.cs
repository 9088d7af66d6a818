using System.Text.Json;

namespace GeoSarReg.Radar;

/// <summary>The JSON that gives a slant-range image its sensor model. docs/sentinel-1.md describes it.</summary>
internal static class GeometryFile
{
    /// <summary>A day of state vectors, ten seconds apart, is 2 MB.</summary>
    private const int MostBytes = 8 << 20;

    public static SensorModel Read(string path, Raster image, IToolContext context)
    {
        if (new FileInfo(path) is { Exists: true, Length: > MostBytes })
        {
            throw new InputException(
                $"--geometry: '{path}' is over the limit of {MostBytes >> 20} MB; keep only the state "
                    + "vectors near the image"
            );
        }

        string text = TextFile.Read(path);
        var sensor = Parse(text, $"--geometry '{path}'");
        using var document = JsonDocument.Parse(
            text,
            new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip }
        );
        foreach (var (name, size) in new[] { ("cols_range", image.Width), ("rows_azimuth", image.Height) })
        {
            if (document.RootElement.TryGetProperty(name, out var stated) && !IsNumber(stated, size))
            {
                throw new InputException(
                    $"--geometry '{path}' has another {name} than the {size} of '{image.Name}'; give the "
                        + "image that it describes"
                );
            }
        }

        if (text.Contains("\"doppler_centroid", StringComparison.OrdinalIgnoreCase))
        {
            context.Warn(
                $"'{path}' states a Doppler centroid, which is not used; "
                    + "if the image is not focused to zero Doppler it will lie off along the track, and "
                    + "register --dem measures by how much"
            );
        }

        return sensor;
    }

    private static SensorModel Parse(string text, string source)
    {
        try
        {
            return text.Length <= MostBytes
                ? SensorModel.FromJson(text)
                : throw new InvalidDataException($"it is over the limit of {MostBytes >> 20} MB");
        }
        catch (InvalidDataException problem)
        {
            throw new InputException(
                $"{source} is no sensor model: {problem.Message}; docs/sentinel-1.md gives the format",
                problem
            );
        }
    }

    private static bool IsNumber(JsonElement value, int expected) =>
        value.ValueKind == JsonValueKind.Number && value.TryGetDouble(out double number) && number == expected;
}
