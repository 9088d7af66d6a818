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

        var (scheduler, pair) = (context.Scheduler, new ImagePair(options.Pair, context));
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
        var reference = options.SarReference
            ? Backscatter.Of(options.Pair.Reference, null, context).Intensity
            : options.Pair.Reference.Pixels;
        var first = scheduler.Load(
            grid.Draw(Backscatter.Of(options.Pair.Input, options.Pair.Values.Scale, context).Intensity.MeanOfBands()),
            "Reading the input"
        );
        var second = scheduler.Load(grid.Draw(reference.MeanOfBands(), pair.ToReference), "Reading the reference");
        var (own, ownOutlines) = Segment("input", EdgeMaps.Sar(first, context));
        var (other, otherOutlines) = Segment(
            "reference",
            options.SarReference ? EdgeMaps.Sar(second, context) : EdgeMaps.Optical(second, scheduler)
        );
        var (inputRegions, referenceRegions) = (own.Sum(set => set.Count), other.Sum(set => set.Count));
        if (options is { Registration: null, Output: null })
        {
            return new { InputRegions = inputRegions, ReferenceRegions = referenceRegions };
        }

        var pairs = Match(AffineTransform.Identity, radius);
        var (pose, evidence) = Consistency.Of(pairs, ownOutlines, otherOutlines, radius, scheduler);
        var found = new
        {
            InputRegions = inputRegions,
            ReferenceRegions = referenceRegions,
            Pairs = pairs.Count,
            evidence.Score,
            evidence.Rival,
            evidence.Required,
        };

        // Near the agreed place a region has no rival, so the pairs that lost to a look-alike are found too.
        pairs = evidence.Accepted ? Match(pose, Tolerance) : [];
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

        Correspondence[] centroids = [.. pairs.Select(each => InInputPixels(each.Centroids))];

        // Regions that the pose misses by more than the tolerance were never paired, so the centroids cannot show what
        // it gets wrong.
        var registration = options
            .Verify.For(
                options.Pair.Input,
                new(options.Pair.Reference),
                context,
                referenceCrs: options.Pair.ReferenceCrs
            )
            .Check(pair.Register(centroids, evidence, options.Pair.Model));
        options.Registration?.Write(registration);
        options.Output?.Write(
            new Layer(
                "centroids",
                pair.PointCrs,
                [.. centroids.Select(each => each.Target).Select(pair.ToPoints.Apply).Select(AsFeature)]
            )
        );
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

        Correspondence InInputPixels(Correspondence onGrid) =>
            new(
                grid.ToInput.Apply(onGrid.Source),
                grid.ToInput.Apply(onGrid.Target),
                onGrid.Weight * (1.0 / (step * step))
            );

        Feature AsFeature(Point2 ground, int i)
        {
            var point = registration.TiePoints[i];
            return new(
                new Point(ground.X, ground.Y),
                ("pixel", point.Pixel.X),
                ("line", point.Pixel.Y),
                ("enable", point.Used ? 1L : 0L),
                ("cost", pairs[i].Cost),
                ("area", pairs[i].Input.Area * step * step),
                ("residual", point.Residual.Length)
            );
        }

        (List<Region>[], Outlines) Segment(string name, IImage prepared)
        {
            var (gradient, outlines, edgeMaps) = EdgeMaps.Of(prepared, options.Sigma, context);
            var cuts = scheduler.Map(edgeMaps, edges =>
                Segmentation.Of(edges, gradient, options.Gap, options.SeedWindow)
            );
            string[] bands = [.. cuts.Select((_, i) => $"threshold {i + 1}")];
            stages.Write($"{name}-prepared", grid.Show(prepared, PixelType.Float32, name), context);
            stages.Write(
                $"{name}-edges",
                grid.Show(new MemoryImage([.. cuts.Select(cut => cut.Edges)]), PixelType.Byte, bands),
                context
            );
            stages.Write(
                $"{name}-regions",
                grid.Show(new MemoryImage([.. cuts.Select(cut => cut.Labels)]), PixelType.Int32, bands),
                context
            );
            return ([.. cuts.Select(cut => cut.Closed)], outlines);
        }

        List<RegionPair> Match(Transform expected, double within) =>
            RegionPair.Distinct(
                scheduler
                    .Map([.. own.SelectMany(a => other.Select(b => (a, b)))], sets =>
                        RegionPair.Match(sets.a, sets.b, expected, within, options.MaxCost)
                    )
                    .SelectMany(each => each)
            );
    }
}
