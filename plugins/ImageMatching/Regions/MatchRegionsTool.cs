using GeoSarReg.ImageMatching.Pairs;
using NetTopologySuite.Geometries;

namespace GeoSarReg.ImageMatching.Regions;

[Tool(
    "match-regions",
    "Register a SAR image to an optical one by the shapes of closed regions, such as lakes, islands and fields.",
    Group = "Image matching",
    Method = "regions",
    Details = """
        Ali and Clausi (2002). Regions grow from edge-free windows up to Canny's linked edges, are paired by seven
        attributes, and give their centroids as control points. There is an answer only if the pose that some pairs
        propose lays the outlines on each other far better than the rest; pairs that disagree with it are rejected. The
        prediction may be off by --search-radius, 6 degrees and 10 %. It needs closed regions that both sensors show,
        and so refuses many scenes that register's default method places.
        """,
    Example = "--input scene.tif --reference optical.tif --registration scene.json --output centroids.gpkg"
)]
internal sealed class MatchRegionsTool : Tool<MatchRegionsTool.Options>
{
    /// <summary>The overlap is held in memory, reduced to about this many pixels a side.</summary>
    private const double WorkingSide = 1500;

    /// <summary>Two sensors draw a region differently enough to move its centroid by this many pixels.</summary>
    private const double Tolerance = 4;

    /// <summary>In a smaller circle, there would be no false poses to hold the true one against.</summary>
    private const double LeastRadius = 30;

    /// <summary>Twice what determines an affine transform.</summary>
    private const int FewestPairs = 6;

    internal sealed record Options
    {
        [OptionGroup]
        public PairOptions Pair { get; init; } = null!;

        [Option("The registration.")]
        public RegistrationOutput? Registration { get; init; }

        [Option(
            "The centroid of each matched region as a point on the reference, with its pixel in the input, "
                + "its cost and whether it was used."
        )]
        public VectorOutput? Output { get; init; }

        [Option("The reference is a SAR image too, and is filtered in place of being equalised.")]
        public bool SarReference { get; init; }

        [Option("The standard deviation of Canny's Gaussian.", Unit = "PX", Min = 1, Max = 25)]
        public double Sigma { get; init; } = 1.5;

        [Option("The longest gap in an edge that is closed.", Unit = "PX", Min = 0, Max = 50)]
        public int Gap { get; init; } = 2;

        [Option("A region must hold a square of this side that is free of edges.", Unit = "PX", Min = 1, Max = 200)]
        public int SeedWindow { get; init; } = 5;

        [Option(
            "The largest cost of a pair, which is the mean relative difference of its attributes.",
            Above = 0,
            Max = 1
        )]
        public double MaxCost { get; init; } = 0.2;

        [Option(
            "A folder for the stages of each image: input-prepared.tif, input-edges.tif, "
                + "input-regions.tif, and the same for the reference. As the only output it skips the matching, "
                + "so nothing is refused."
        )]
        public FolderOutput? Intermediates { get; init; }

        [OptionGroup]
        public VerifyOptions Verify { get; init; } = new();
    }

    protected override object Run(Options options, IToolContext context)
    {
        if (options is { Registration: null, Output: null, Intermediates: null })
        {
            throw new InputException("there is nothing to write; give --registration or --output");
        }

        var pair = new ImagePair(options.Pair, context);
        var stages = new Intermediates(
            options.Intermediates,
            "input-prepared",
            "input-edges",
            "input-regions",
            "reference-prepared",
            "reference-edges",
            "reference-regions"
        );
        int step = Math.Max(
            pair.FinestStep,
            (int)Math.Ceiling(Math.Sqrt(pair.Overlap.Grow((int)pair.SearchRadius).Area) / WorkingSide)
        );
        double radius = Math.Max(LeastRadius, pair.SearchRadius / step);
        var grid = pair.Grid(step, (int)radius);
        var (input, reference) = Read(options, pair, grid, context);
        var own = Segment("input", EdgeMaps.Sar(input, context), options, grid, stages, context);
        var prepared = options.SarReference
            ? EdgeMaps.Sar(reference, context)
            : EdgeMaps.Optical(reference, context.Scheduler);
        var other = Segment("reference", prepared, options, grid, stages, context);

        if (options is { Registration: null, Output: null })
        {
            return new { InputRegions = own.Count, ReferenceRegions = other.Count };
        }

        var pairs = Match(own, other, AffineTransform.Identity, radius, options.MaxCost, context.Scheduler);
        var (pose, evidence) = Consistency.Of(pairs, own.Outlines, other.Outlines, radius, context.Scheduler);
        var found = new
        {
            InputRegions = own.Count,
            ReferenceRegions = other.Count,
            Pairs = pairs.Count,
            evidence.Score,
            evidence.Rival,
            evidence.Required,
        };

        // Near the agreed place a region has no rival, so the pairs that lost to a look-alike are found too.
        pairs = evidence.Accepted ? Match(own, other, pose, Tolerance, options.MaxCost, context.Scheduler) : [];
        if (pairs.Count < FewestPairs)
        {
            string cause = evidence.Accepted
                ? $"only {pairs.Count} pairs of regions agree, and {FewestPairs} are needed"
                : evidence.Reason;
            throw new RefusalException(
                $"{cause}. The scene needs closed regions that both images show; try register's default method.",
                found
            );
        }

        Correspondence[] centroids = [.. pairs.Select(each => InInputPixels(each.Centroids, grid))];

        // Regions that the pose misses by more than the tolerance were never paired, so the centroids cannot show what
        // it gets wrong.
        var registration = options
            .Pair.Verifier(options.Verify, context)
            .Check(pair.Register(centroids, evidence, options.Pair.Model));
        options.Registration?.Write(registration);
        options.Output?.Write(CentroidLayer(pairs, registration, pair, grid));
        return new
        {
            found.InputRegions,
            found.ReferenceRegions,
            found.Pairs,
            found.Score,
            found.Rival,
            found.Required,
            TiePoints = registration.TiePoints.Count(point => point.Used),
            registration.Model,
            HeldOutRms = registration.Accuracy?.HeldOut.Rms,
            registration.Accuracy?.PredictedRms,
        };
    }

    /// <summary>Both images on the grid, in memory.</summary>
    private static (IImage Input, IImage Reference) Read(
        Options options,
        ImagePair pair,
        WorkGrid grid,
        IToolContext context
    )
    {
        var reference = options.SarReference
            ? Backscatter.Of(options.Pair.Reference, null, context).Intensity
            : RasterBands.ToMatch(options.Pair.Reference, context).Pixels;
        var input = Backscatter.Of(options.Pair.Input, options.Pair.Values.Scale, context).Intensity;
        return (
            context.Scheduler.Load(grid.Draw(input.MeanOfBands()), "Reading the input"),
            context.Scheduler.Load(grid.Draw(reference.MeanOfBands(), pair.ToReference), "Reading the reference")
        );
    }

    /// <summary>Detects edges, links them, and grows the regions between them.</summary>
    private static ImageRegions Segment(
        string name,
        IImage prepared,
        Options options,
        WorkGrid grid,
        Intermediates stages,
        IToolContext context
    )
    {
        var (gradient, outlines, edgeMaps) = EdgeMaps.Of(prepared, options.Sigma, context);
        var cuts = context.Scheduler.Map(edgeMaps, edges =>
            Segmentation.Of(edges, gradient, options.Gap, options.SeedWindow)
        );
        string[] bands = [.. cuts.Select((_, i) => $"threshold {i + 1}")];
        var linked = new MemoryImage([.. cuts.Select(cut => cut.Edges)]);
        var labels = new MemoryImage([.. cuts.Select(cut => cut.Labels)]);
        stages.Write($"{name}-prepared", grid.Show(prepared, PixelType.Float32, name), context);
        stages.Write($"{name}-edges", grid.Show(linked, PixelType.Byte, bands), context);
        stages.Write($"{name}-regions", grid.Show(labels, PixelType.Int32, bands), context);
        return new([.. cuts.Select(cut => cut.Closed)], outlines);
    }

    /// <summary>Pairs the regions of each threshold in one image with those of each in the other.</summary>
    private static List<RegionPair> Match(
        ImageRegions input,
        ImageRegions reference,
        Transform expected,
        double within,
        double maxCost,
        TileScheduler scheduler
    )
    {
        var combinations = input.ByThreshold.SelectMany(a => reference.ByThreshold.Select(b => (a, b))).ToList();
        var pairs = scheduler.Map(combinations, sets => RegionPair.Match(sets.a, sets.b, expected, within, maxCost));
        return RegionPair.Distinct(pairs.SelectMany(each => each));
    }

    private static Correspondence InInputPixels(Correspondence onGrid, WorkGrid grid) =>
        new(
            grid.ToInput.Apply(onGrid.Source),
            grid.ToInput.Apply(onGrid.Target),
            onGrid.Weight * (1 / (grid.Step * grid.Step))
        );

    private static Layer CentroidLayer(
        List<RegionPair> pairs,
        Registration registration,
        ImagePair images,
        WorkGrid grid
    )
    {
        var toPoints = images.ToPoints;
        return new("centroids", images.PointCrs, [.. pairs.Zip(registration.TiePoints, AsFeature)]);

        Feature AsFeature(RegionPair pair, TiePoint point)
        {
            var ground = toPoints.Apply(grid.ToInput.Apply(pair.Reference.Centroid));
            return new(
                new Point(ground.X, ground.Y),
                ("pixel", point.Pixel.X),
                ("line", point.Pixel.Y),
                ("enable", point.Used ? 1L : 0L),
                ("cost", pair.Cost),
                ("area", pair.Input.Area * grid.Step * grid.Step),
                ("residual", point.Residual.Length)
            );
        }
    }

    /// <summary>An image's closed regions at each threshold of the edges, and the outlines of all.</summary>
    private sealed record ImageRegions(List<Region>[] ByThreshold, Outlines Outlines)
    {
        public int Count => ByThreshold.Sum(regions => regions.Count);
    }
}
