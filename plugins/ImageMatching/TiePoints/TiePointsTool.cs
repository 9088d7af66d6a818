using GeoSarReg.ImageMatching.Pairs;
using NetTopologySuite.Geometries;

namespace GeoSarReg.ImageMatching.TiePoints;

[Tool(
    "tie-points",
    "Find tie points between two overlapping SAR images.",
    Group = "Image matching",
    Method = "tie-points",
    Details = """
        Bauer, Raggam and Hummelbrunner (1996). Candidates are corners by the geometrical ratio operator, on
        heterogeneous ground and away from strong scatterers. They are matched by hierarchical feature vector matching,
        refined to a fraction of a pixel, and checked by matching back. Rejected points are kept, with the reason. The
        prediction may be off by --search-radius, 3 degrees and 5 %. Both images should be SAR, seen from about the same
        direction.
        """,
    Example = "--input march.tif --reference january.tif --output ties.gpkg --registration march.json"
)]
internal sealed class TiePointsTool : Tool<TiePointsTool.Options>
{
    /// <summary>
    /// In pixels of the coarser image. Steep ground gives no matches, so where this much shows, there is more that does
    /// not.
    /// </summary>
    private const double MostDistortion = 1.5;

    /// <summary>
    /// When the matches span less than this share of the candidates' ground, the rest may lie elsewhere, and the answer
    /// is tested.
    /// </summary>
    private const double LeastSpan = 0.85;

    internal sealed record Options
    {
        [OptionGroup]
        public PairOptions Pair { get; init; } = null!;

        [Option("What the reference's values are. By default found as the input's are.")]
        public SarScale? ReferenceScale { get; init; }

        [Option("Every candidate as a point on the reference, with its pixel in both images and its status.")]
        public VectorOutput? Output { get; init; }

        [Option("The registration that the accepted points give.")]
        public RegistrationOutput? Registration { get; init; }

        [OptionGroup]
        public CandidateOptions Candidates { get; init; } = new();

        [Option("How far from a candidate matching back may end.", Unit = "PX", Above = 0)]
        public double BackMatch { get; init; } = 1;

        [Option(
            "The window that refines a match reaches this far from its centre, and up to 2.25 times as far "
                + "where the match is uncertain. Smaller suits relief.",
            Unit = "PX",
            Min = 6,
            Max = 200
        )]
        public int WindowRadius { get; init; } = 24;

        [Option(
            "Levels of the hierarchy. Three follow local displacements of up to 14 px, and each further "
                + "one doubles that.",
            Min = 1,
            Max = 8
        )]
        public int Levels { get; init; } = 3;

        [Option("For each pixel, its true place minus its predicted one, in input pixels along x and y.")]
        public RasterOutput? Disparity { get; init; }

        [Option("1 where the disparity matches back within --back-match, else 0.")]
        public RasterOutput? BackMatchMask { get; init; }

        [Option("A folder for the stages of the detection: intensity.tif, classes.tif, ratios.tif and corners.tif.")]
        public FolderOutput? Intermediates { get; init; }

        [OptionGroup]
        public VerifyOptions Verify { get; init; } = new();
    }

    protected override object Run(Options options, IToolContext context)
    {
        Output?[] outputs =
        [
            options.Output,
            options.Registration,
            options.Disparity,
            options.BackMatchMask,
            options.Intermediates,
        ];
        if (outputs.All(output => output is null))
        {
            throw new InputException("there is nothing to write; give --output, --registration or --disparity");
        }

        var scheduler = context.Scheduler;
        var pair = new ImagePair(options.Pair, context);
        var stages = new Intermediates(options.Intermediates, "intensity", "classes", "ratios", "corners");
        var input = Backscatter.Of(options.Pair.Input, options.Pair.Values.Scale, context).Intensity.MeanOfBands();
        var reference = Backscatter.Of(options.Pair.Reference, options.ReferenceScale, context).Intensity.MeanOfBands();
        var inputDb = input.Decibels(scheduler);
        var referenceDb = reference.Decibels(scheduler);
        var (pose, evidence) = FindPose(pair, inputDb, referenceDb, context);

        var grid = pair.Grid(pair.FinestStep);
        var from = Disparities.Held(grid.Draw(inputDb), scheduler, Disparities.ResidentSourcePixels);
        var to = Disparities.Held(DrawReference(pose), scheduler, Disparities.ResidentSourcePixels);
        var intensity = Disparities.Held(grid.Draw(input), scheduler);
        var candidates = Detect(intensity, to, grid, options.Candidates, stages, context);
        var matcher = new PointMatcher(from, to, options.Levels, scheduler);
        double tolerance = options.BackMatch / grid.Step;
        var tried = scheduler.Map(candidates, candidate => matcher.Match(candidate, options.WindowRadius, tolerance));
        var found = new MatchSet(tried, grid, grid.ToInput.Then(pose));
        int good = found.Accepted.Length;
        int needed = options.Registration is null ? 1 : MatchSet.FewestToFit;
        if (good < needed)
        {
            throw new RefusalException(
                $"{good} of {candidates.Count} candidates match, and at least {needed} must. Try a larger "
                    + "--count or --window-radius, or a smaller --min-distance."
            );
        }

        Registration? registration = null;
        if (good >= MatchSet.FewestToFit)
        {
            var polished = found.Polished(pair, from, DrawReference, scheduler);
            (registration, found) = polished.Register(pair, options.Pair.Model, evidence);
            registration = Checked(registration, found, options, context);
        }

        var matches = found.Matches;
        var toTarget = found.ToTarget;
        options.Output?.Write(Points(matches, pair, grid, toTarget));
        options.Registration?.Write(registration!);
        WriteDense(options, matcher, Views.Joined(from, to), grid, toTarget, scheduler);
        return new
        {
            Candidates = matches.Length,
            MatchedBack = matches.Count(match => match.BackMatch * grid.Step <= options.BackMatch),
            Accepted = matches.Count(match => match.Status == MatchStatus.Accepted),
            evidence.Score,
            evidence.Required,
            registration?.Model,
            HeldOutRms = registration?.Accuracy?.HeldOut.Rms,
            registration?.Accuracy?.PredictedRms,
        };

        IImage DrawReference(Transform correction) => grid.Draw(referenceDb, correction.Then(pair.ToReference));
    }

    /// <exception cref="RefusalException">No pose stands out.</exception>
    private static CommonPose FindPose(ImagePair pair, IImage input, IImage reference, IToolContext context)
    {
        var pose = CommonPose.Find(pair, input, reference, context.Scheduler);
        var evidence = pose.Evidence;
        context.Trace($"the common pose scores {evidence.Score:F1} and its rival {evidence.Rival:F1}");
        if (!evidence.Accepted)
        {
            throw new RefusalException(
                $"{evidence.Reason}. Check that both are SAR images of the same ground, or raise --search-radius.",
                new
                {
                    evidence.Score,
                    evidence.Rival,
                    evidence.Required,
                }
            );
        }

        return pose;
    }

    /// <summary>Warns of distortion that the transform leaves, or tests it where the matches span too little.</summary>
    private static Registration Checked(
        Registration registration,
        MatchSet found,
        Options options,
        IToolContext context
    )
    {
        double left = Residuals.SharedRms(registration.TiePoints);
        if (left > MostDistortion * found.Grid.Step)
        {
            string warning =
                $"the tie points of '{options.Pair.Input.Name}' on '{options.Pair.Reference.Name}' show "
                + $"{left:F1} px RMS of relief or other distortion "
                + "that the fitted transform does not follow; it may be much more where nothing matched";
            context.Warn(warning);
            return registration with { Warnings = [warning] };
        }

        bool spansLittle = Span(found.Accepted) < LeastSpan * Span(found.Matches);
        return spansLittle ? options.Pair.Verifier(options.Verify, context).Check(registration) : registration;
    }

    private static double Span(PointMatch[] matches) =>
        ImagePair.ConvexArea(matches.Select(match => new Point2(match.Candidate.X, match.Candidate.Y)));

    private static List<Candidate> Detect(
        IImage intensity,
        IImage other,
        WorkGrid grid,
        CandidateOptions options,
        Intermediates stages,
        IToolContext context
    )
    {
        intensity = options.Prefilter is null ? intensity : intensity.Despeckled(options.Prefilter, radius: 1, context);
        var classes = Preclassification.Of(intensity, options, context.Scheduler);
        var ratios = RatioOperator.Responses(intensity);
        var corners = RatioOperator.Corners(ratios);
        stages.Write("intensity", grid.Show(intensity, PixelType.Float32, "intensity"), context);
        stages.Write(
            "classes",
            grid.Show(classes, PixelType.Byte, "0 homogeneous, 1 heterogeneous, 2 strong scatterer"),
            context
        );
        stages.Write("ratios", grid.Show(ratios, PixelType.Float32, "0°", "45°", "90°", "135°"), context);
        stages.Write("corners", grid.Show(corners, PixelType.Float32, "corner likelihood"), context);
        return Candidates.Best(
            corners,
            classes,
            other,
            options.Count,
            options.MinDistance / grid.Step,
            context.Scheduler
        );
    }

    /// <summary>A point that was not found stands where the common pose puts it.</summary>
    private static Layer Points(PointMatch[] matches, ImagePair pair, WorkGrid grid, AffineTransform toTarget)
    {
        var toPoints = pair.ToPoints;
        return new("tie_points", pair.PointCrs, [.. matches.Select(AsFeature)]);

        Feature AsFeature(PointMatch match)
        {
            Point2 pixel = grid.ToInput.Apply(match.Candidate.Centre);
            Point2 target = toTarget.Apply(match.Candidate.Centre + (match.Found?.Shift ?? default));
            Point2 ground = toPoints.Apply(target);
            Point2 there = pair.ToReference.Apply(target);
            (string Name, object Value)[] fields =
            [
                ("pixel", pixel.X),
                ("line", pixel.Y),
                ("ref_pixel", there.X),
                ("ref_line", there.Y),
                ("enable", match.Status == MatchStatus.Accepted ? 1L : 0L),
                ("status", Names.Of(match.Status)),
                ("corner", (double)match.Candidate.Likelihood),
                ("similarity", match.Found?.Correlation ?? double.NaN),
                ("back_match", match.BackMatch * grid.Step),
                ("sigma", match.Found?.Sigma * grid.Step ?? double.NaN),
            ];
            return new Feature(
                new Point(ground.X, ground.Y),
                Array.FindAll(fields, field => field.Value is not double.NaN)
            );
        }
    }

    /// <param name="both">The two images, outside which nothing was measured.</param>
    private static void WriteDense(
        Options options,
        PointMatcher matcher,
        IImage both,
        WorkGrid grid,
        AffineTransform toTarget,
        TileScheduler scheduler
    )
    {
        var data = both.MeanOfBands().Map(_ => 0);
        var total = new FilteredImage(Views.Joined(matcher.Forward, data), 0, 2, (input, output, tile) =>
        {
            for (int y = 0; y < tile.Height; y++)
            {
                for (int x = 0; x < tile.Width; x++)
                {
                    var centre = new Point2(tile.X + x + 0.5, tile.Y + y + 0.5);
                    var moved =
                        toTarget.Apply(centre + new Point2(input[0][x, y], input[1][x, y]))
                        - grid.ToInput.Apply(centre);
                    output[0][x, y] = (float)moved.X + input[2][x, y];
                    output[1][x, y] = (float)moved.Y + input[2][x, y];
                }
            }
        });
        var mask = Views
            .Joined(Disparities.RoundTrip(matcher.Forward, matcher.Backward), data)
            .Filter(0, 1, planes =>
                [
                    Plane.Generate(planes[0].Width, planes[0].Height, (x, y) =>
                        (planes[0][x, y] * grid.Step <= options.BackMatch ? 1 : 0) + planes[1][x, y]
                    ),
                ]
            );
        options.Disparity?.Write(grid.Show(total, PixelType.Float32, "x", "y"), scheduler, "Matching every pixel");
        options.BackMatchMask?.Write(
            grid.Show(mask, PixelType.Byte, "matches back"),
            scheduler,
            "Matching every pixel back"
        );
    }
}
