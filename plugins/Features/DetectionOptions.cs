using System.Text.Json.Nodes;
using NetTopologySuite.Geometries;

namespace GeoSarReg.Features;

/// <summary>The options and outputs that the edge and line detectors share.</summary>
internal sealed record DetectionOptions
{
    public const double UsualMinLength = 10;

    private const double FewestLooks = 0.1;
    private const double MostLooks = 1000;

    [Option("The strength at each pixel.")]
    public RasterOutput? Output { get; init; }

    [Option("The direction across the feature, in degrees: 0 is to the right in the image and 90 is down.")]
    public RasterOutput? Direction { get; init; }

    [Option("The response in each direction, as a band for each.")]
    public RasterOutput? Responses { get; init; }

    [Option("1 where the strength is above the threshold, else 0.")]
    public RasterOutput? Mask { get; init; }

    [Option("The share of pixels in homogeneous speckle that pass the threshold.", Min = 1e-9, Max = 0.2)]
    public double FalseAlarmRate { get; init; } = 1e-3;

    [Option("The least strength, in place of the one from the false-alarm rate.", Above = 0)]
    public double? Threshold { get; init; }

    [Option(
        "The input's equivalent number of looks. By default estimated for each band from homogeneous patches.",
        Min = FewestLooks,
        Max = MostLooks
    )]
    public double? Looks { get; init; }

    [Option(
        "Shorter vector lines are dropped, and so are those that pass the threshold for less than half of this.",
        Unit = "PIXELS",
        Min = 0
    )]
    public double MinLength { get; init; } = UsualMinLength;

    [Option("Give vector lines in pixel coordinates even if the image is georeferenced.")]
    public bool InPixels { get; init; }

    [OptionGroup]
    public ScaleOptions Values { get; init; } = new();

    /// <summary>The scale, and of the first band the looks and the threshold, where they were needed.</summary>
    /// <remarks>
    /// The JSON is built by hand, because serialising by reflection would add a twentieth to the time for a whole
    /// scene.
    /// </remarks>
    public static JsonObject Results(Backscatter image, Clutter? clutter, Channel first, int? count)
    {
        JsonObject results = new() { ["scale"] = Names.Of(image.Scale) };
        Add("looks", clutter?.Speckle.Looks);
        Add("threshold", double.IsNaN(first.Threshold) ? null : first.Threshold);
        Add("count", count);
        return results;

        void Add(string name, JsonNode? value)
        {
            if (value is not null)
            {
                results.Add(name, value);
            }
        }
    }

    /// <summary>Throws if no output is named, and reads the image's scale.</summary>
    /// <param name="name">The option of the tool's vector output.</param>
    public Backscatter Open(Raster input, string name, VectorOutput? vectors, IToolContext context)
    {
        if ((Output ?? Direction ?? Responses ?? Mask) is null && vectors is null)
        {
            throw new InputException(
                $"there is nothing to write; give --output, --{name}, --direction, --responses or --mask"
            );
        }

        return Backscatter.Of(input, Values.Scale, context);
    }

    /// <summary>Whether an output depends on a threshold that has to come from the speckle.</summary>
    public bool NeedsClutter(VectorOutput? vectors) => Threshold is null && (Mask is not null || vectors is not null);

    /// <summary>
    /// The speckle of each band. Where it cannot be measured and sets no threshold, one look stands in.
    /// </summary>
    public Clutter[] ClutterIn(Raster input, Backscatter image, VectorOutput? vectors, TileScheduler scheduler)
    {
        var speckle = SpeckleEstimate.Of(image.Intensity, scheduler);
        int unmeasured = Array.IndexOf(speckle, null);
        if (Looks is null && NeedsClutter(vectors) && unmeasured >= 0)
        {
            throw new InputException(
                $"{image.Bands[unmeasured]} of '{input.Name}' has no 16 × 16 pixels of speckle to set the threshold "
                    + "by; give --looks or --threshold"
            );
        }

        return Array.ConvertAll(speckle, measured => ClutterOf(measured ?? new(1, 0, 0)));

        Clutter ClutterOf(SpeckleEstimate estimate)
        {
            double looks = Looks ?? Math.Clamp(estimate.Looks, FewestLooks, MostLooks);
            return new(estimate with { Looks = looks }, FalseAlarmRate);
        }
    }

    /// <param name="clutter">Null when no threshold has to be found.</param>
    public Channel Channel(Backscatter image, int band, string kind, Detector detector, Clutter? clutter) =>
        new(
            band,
            image.Bands[band].Index + 1,
            kind,
            detector,
            Threshold ?? (clutter is null ? double.NaN : detector.ThresholdIn(clutter))
        );

    /// <summary>Writes the rasters that were asked for.</summary>
    public void WriteRasters(Raster input, Detection detection, TileScheduler scheduler)
    {
        int directions = detection.Channels[0].Detector.Directions;
        var wide = scheduler with { WideTiles = true };
        Output?.Write(new(detection.Strength(), Layout("strength")), wide, "Detecting");
        Direction?.Write(new(detection.Direction(), Layout("direction")), scheduler, "Finding directions");
        string[] angles = [.. Enumerable.Range(0, directions).Select(k => $"{180.0 * k / directions:0.##}°")];
        Responses?.Write(new(detection.Responses(), Layout(angles)), scheduler, "Finding responses");
        if (Mask is not null)
        {
            var flags = Layout("mask");
            var bytes = flags with
            {
                Type = PixelType.Byte,
                Bands = [.. flags.Bands.Select(band => band with { NoData = byte.MaxValue })],
            };
            Mask.Write(new(detection.Mask(), bytes), wide, "Thresholding");
        }

        RasterLayout Layout(params string[] names) =>
            new()
            {
                Bands =
                [
                    .. from channel in detection.Channels
                    from name in names
                    select new Band { Description = $"band {channel.Number} {channel.Kind} {name}" },
                ],
                Georeferencing = input.Layout.Georeferencing,
                Metadata = input.Layout.Metadata.Where(item => item.Key != Backscatter.ScaleKey).ToDictionary(),
            };
    }

    /// <summary>
    /// Traces the features and writes them as one layer, on the map if the image is. Returns how many there are.
    /// </summary>
    public int WriteVectors(
        VectorOutput output,
        string name,
        Raster input,
        Detection detection,
        Func<List<Crest>, IEnumerable<Shape>> shape,
        TileScheduler scheduler
    )
    {
        var (toMap, crs) = Coordinates(input);
        List<Feature> features = [];
        foreach (var channel in detection.Channels)
        {
            var lines = detection.Chains(channel, scheduler).SelectMany(shape);
            foreach (var line in lines.Where(line => line.Reaches(MinLength, channel.Threshold)))
            {
                scheduler.Cancellation.ThrowIfCancellationRequested();
                var vertices = line.Points.Select(toMap.Apply).Select(point => new Coordinate(point.X, point.Y));
                (string, object)[] fields =
                [
                    ("band", (long)channel.Number),
                    ("kind", channel.Kind),
                    ("strength", line.Strength),
                    ("pixels", line.Length),
                ];
                features.Add(new(new LineString([.. vertices]), fields));
            }
        }

        output.Write(new Layer(name, crs, features));
        return features.Count;
    }

    /// <summary>The coordinates that vector lines are given in.</summary>
    private (Transform FromPixels, Crs? Crs) Coordinates(Raster input)
    {
        if (InPixels)
        {
            return (AffineTransform.Identity, null);
        }

        var own = input.Layout.Georeferencing;
        if (own.GeoTransform is not null)
        {
            return (own.GeoTransform, own.Crs);
        }

        var fitted = Placement.FromGeoreferencing(own, input.Describe());
        return (fitted?.Transform ?? AffineTransform.Identity, fitted?.Frame() ?? own.Crs);
    }
}
