using GeoSarReg.Gdal;
using GeoSarReg.Sdk;

namespace GeoSarReg.Host;

/// <summary>
/// Gives every tool <c>--band</c> and <c>--nodata</c> for its input and its reference, and hands it those rasters with
/// their bands judged and their fill as no-data. Other rasters, such as DEMs, come as they are stored.
/// </summary>
internal static class ImageInputs
{
    private const string Input = "input",
        Reference = "reference";

    /// <summary>
    /// Rasters that are no images: a DEM's zeros are the sea, and of the others only the grid is used.
    /// </summary>
    private static readonly string[] NoImages = ["dem", "like", "cover"];

    /// <summary>The options to add to a tool's own. A tool that has one of their names keeps it for itself.</summary>
    public static List<OptionDefinition> OptionsFor(List<OptionDefinition> own)
    {
        List<OptionDefinition> added = [];
        if (InputAmong(own) is not null)
        {
            added.AddRange(OptionDefinition.In(typeof(BandOptions)));
        }

        if (own.Exists(option => option.Name == Reference && TakesRasters(option)))
        {
            added.AddRange(OptionDefinition.In(typeof(ReferenceBandOptions)));
        }

        added.RemoveAll(option => own.Exists(taken => taken.Name == option.Name));
        return added;
    }

    /// <summary>Replaces the images among a tool's values.</summary>
    /// <exception cref="InputException">One of the options does not suit its raster.</exception>
    public static void Prepare(ToolDefinition tool, Dictionary<string, object> values, IToolContext context)
    {
        if (InputAmong(tool.Options) is { } input)
        {
            Prepare(input.Name, prefix: "");
        }

        Prepare(Reference, prefix: $"{Reference}-");

        void Prepare(string name, string prefix)
        {
            var options = new BandOptions
            {
                Band = (string[]?)Added($"{prefix}band") ?? [],
                Nodata = (string?)Added($"{prefix}nodata"),
            };
            bool hasRaster = false;
            if (values.TryGetValue(name, out object? value))
            {
                values[name] = WithRasters(value, raster =>
                {
                    hasRaster = true;
                    return options.Apply(raster, prefix, context);
                });
            }

            if (!hasRaster && (options.Band.Count > 0 || options.Nodata is not null))
            {
                throw new InputException($"--{prefix}band and --{prefix}nodata need a raster as --{name}; drop them");
            }
        }

        object? Added(string name) => tool.ImageOptions.Contains(name) ? values.GetValueOrDefault(name) : null;
    }

    /// <summary>
    /// The option --input, or in a tool that has none, its first image. Null if that takes no raster.
    /// </summary>
    private static OptionDefinition? InputAmong(IReadOnlyList<OptionDefinition> options)
    {
        var input = options.FirstOrDefault(option => option.Name == Input)
            ?? options.FirstOrDefault(option =>
                TakesRasters(option) && option.Name != Reference && !NoImages.Contains(option.Name)
            );
        return input is not null && TakesRasters(input) ? input : null;
    }

    private static bool TakesRasters(OptionDefinition option) =>
        option.Kind is OptionKind.Raster or OptionKind.RasterOrVector;

    private static object WithRasters(object value, Func<Raster, Raster> change) =>
        value switch
        {
            Raster raster => change(raster),
            Dataset { Raster: { } raster } => new Dataset(change(raster)),
            Raster[] rasters => Array.ConvertAll(rasters, raster => change(raster)),
            Dataset[] datasets => Array.ConvertAll(datasets, dataset => (Dataset)WithRasters(dataset, change)),
            _ => value,
        };

    private sealed record ReferenceBandOptions
    {
        [Option("As --band, for a reference that is a raster.", Unit = "NUMBER|NAME")]
        public IReadOnlyList<string> ReferenceBand { get; init; } = [];

        [Option("As --nodata, for a reference that is a raster.", Unit = "VALUE|none")]
        public string? ReferenceNodata { get; init; }
    }
}
