namespace GeoSarReg.Speckle;

[Tool(
    "despeckle",
    "Reduce speckle, and keep edges and targets as far as the filter can.",
    Group = "Speckle",
    Details = """
        Every band of backscatter is filtered as intensity and comes back in its own scale; complex comes back as
        intensity. Angles, masks and other bands are copied. No-data is left out of every window and stays no-data.
        quegan takes the bands as the dates of an aligned stack. median and gamma-map lower the mean. docs/speckle.md
        shows each filter and says which to pick.
        """,
    Example = "--input scene.tif --output smooth.tif --filter refined-lee"
)]
internal sealed class DespeckleTool : Tool<DespeckleTool.Options>, IRequestHandler<DespeckleRequest, IImage>
{
    /// <summary>
    /// A window of 31 × 31 already costs twenty times as much as the usual one, where every neighbour is visited.
    /// </summary>
    private const int LargestVisitedRadius = 15;

    /// <summary>A wide tile of a longer stack would not fit the memory budget.</summary>
    private const int MostBandsInWideTiles = 4;

    private const double FewestLooks = 0.1;
    private const double MostLooks = 10_000;

    internal sealed record Options
    {
        [Option("The SAR image.")]
        public required Raster Input { get; init; }

        [Option("The filtered image.")]
        public required RasterOutput Output { get; init; }

        [Option("The filter.")]
        public FilterName Filter { get; init; } = FilterName.Lee;

        [Option("The window reaches this far from its centre: 3 is 7 × 7.", Unit = "PIXELS", Min = 1, Max = 100)]
        public int Radius { get; init; } = 3;

        [Option(
            "The input's equivalent number of looks. By default estimated for each band from homogeneous patches.",
            Min = FewestLooks,
            Max = MostLooks
        )]
        public double? Looks { get; init; }

        [Option("For frost and enhanced-lee: more keeps more detail, and more speckle.", Min = 0, Max = 1000)]
        public double Damping { get; init; } = 1;

        [Option("For gamma-map: detect edges and lines, and smooth only along them.")]
        public bool Structure { get; init; }

        [OptionGroup]
        public ScaleOptions Values { get; init; } = new();
    }

    public IImage Handle(DespeckleRequest request, IToolContext context)
    {
        var filter = new SpeckleFilter(FilterNamed(request.Filter), request.Radius);
        var input = new Raster(request.Intensity, new());
        var image = Backscatter.Of(input, SarScale.Intensity, context);
        Check(filter, image, input.Name);
        return filter.Apply(image.Intensity, [.. Enumerable.Repeat(request.Looks, request.Intensity.PlaneCount)]);
    }

    protected override object Run(Options options, IToolContext context)
    {
        var filter = new SpeckleFilter(options.Filter, options.Radius, options.Damping, options.Structure);
        var image = Backscatter.Of(options.Input, options.Values.Scale, context);
        Check(filter, image, options.Input.Name);
        var speckle = SpeckleEstimate.Of(image.Intensity, context.Scheduler);
        double[] looks = filter.NeedsLooks ? Looks(options, image, speckle, context) : [.. speckle.Select(_ => 1.0)];

        var filtered = filter.Apply(image.Intensity, looks);
        var scheduler = context.Scheduler with { WideTiles = speckle.Length <= MostBandsInWideTiles };
        options.Output.Write(image.Restore(filtered), scheduler, "Despeckling");
        return LooksChange.AddTo(new() { ["scale"] = Names.Of(image.Scale) }, speckle, filtered, context.Scheduler);
    }

    /// <summary>The looks of each band: as given, or else as estimated.</summary>
    private static double[] Looks(Options options, Backscatter image, SpeckleEstimate?[] speckle, IToolContext context)
    {
        if (options.Looks is { } given)
        {
            return [.. speckle.Select(_ => given)];
        }

        double[] looks =
        [
            .. speckle.Select(
                (estimate, band) => Math.Clamp(estimate?.Looks ?? throw NoLooks(band), FewestLooks, MostLooks)
            ),
        ];
        string listed = string.Join(", ", Array.ConvertAll(looks, each => $"{each:F2}"));
        context.Inform($"the looks are estimated as {listed}; --looks overrides that");
        return looks;

        InputException NoLooks(int band) =>
            new(
                $"{image.Bands[band]} of '{options.Input.Name}' has no 16 × 16 pixels of speckle to estimate "
                    + "the looks from; give --looks"
            );
    }

    private static FilterName FilterNamed(string name)
    {
        var filters = Enum.GetValues<FilterName>()
            .ToDictionary(filter => Names.Of(filter), StringComparer.OrdinalIgnoreCase);
        if (!filters.TryGetValue(name.Trim(), out var named))
        {
            throw new InputException(
                $"'{name}' is not a speckle filter; choose one of {string.Join(", ", filters.Keys)}"
            );
        }

        return named;
    }

    private static void Check(SpeckleFilter filter, Backscatter image, string name)
    {
        if (filter.Structure && filter.Name != FilterName.GammaMap)
        {
            throw new InputException(
                "--structure belongs to --filter gamma-map; drop it, or use refined-lee, which follows edges too"
            );
        }

        if (filter.VisitsEveryNeighbour && filter.Radius > LargestVisitedRadius)
        {
            throw new InputException(
                $"--radius {filter.Radius} is over the {LargestVisitedRadius} that this filter allows; "
                    + "lower it, or multilook first"
            );
        }

        if (filter.Name == FilterName.Quegan && image.Bands.Count < 2)
        {
            throw new InputException(
                $"--filter quegan needs a band for each date, and '{name}' has one; stack the aligned "
                    + "dates, as `gdalbuildvrt -separate` does"
            );
        }
    }
}
