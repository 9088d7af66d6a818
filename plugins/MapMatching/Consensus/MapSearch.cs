using System.Diagnostics;

namespace GeoSarReg.MapMatching;

/// <summary>
/// The coordinate side of <see cref="FeatureConsensus"/>: brings an image and a map to common units, searches, and
/// makes a registration.
/// </summary>
internal sealed class MapSearch
{
    /// <summary>How far georeferencing may be scaled.</summary>
    private const double PriorScale = 1.05;

    private readonly SearchOptions options;
    private readonly IToolContext context;
    private readonly string name;
    private readonly MatchFrame frame;
    private readonly Ranges ranges;

    /// <summary>From the image's pixels to square ones of about the same area, centred and with y up.</summary>
    private readonly Transform toSquare;

    private readonly Lazy<MapExtract> whole;

    public MapSearch(Raster image, MapOptions reference, SearchOptions options, IToolContext context)
    {
        this.options = options;
        this.context = context;
        ranges = options.Ranges();
        name = reference.Reference.Name;
        frame = new(image, reference.Sheet(), options.Hints, context, needsPrior: false);
        var centre = frame.ToSquare.Cover(frame.Pixels).Centre;
        toSquare = frame.ToSquare.Then(AffineTransform.Translation(-centre)).Then(AffineTransform.Scaling(1, -1));
        whole = new(() =>
            new(frame.Reference.Map!, frame.Crs, frame.Near?.Grow(Reach * ranges.MostScale), context.Inform)
        );
    }

    /// <summary>From the image's centre to a corner, in frame units.</summary>
    private double Reach => (frame.PixelSize ?? 0) * toSquare.Cover(frame.Pixels).Grid(2)[0].Length;

    /// <summary>The roles that the map has objects of.</summary>
    /// <exception cref="RefusalException">It has none.</exception>
    public IReadOnlyList<Role> Roles() =>
        whole.Value.Roles.ToList() is { Count: > 0 } roles
            ? roles
            : throw new RefusalException(
                $"'{name}' has no polygons of forest, built-up areas, water or land; name them with "
                    + "--layer, or use another method"
            );

    /// <param name="objects">In the image's pixels.</param>
    /// <param name="image">Null if the image has data everywhere.</param>
    public (Registration Registration, ConsensusResults Results) Place(
        IEnumerable<Shape> objects,
        DetectionImage? image
    )
    {
        var clock = Stopwatch.StartNew();
        var extract = whole.Value;
        double size = frame.PixelSize
            ?? throw new InputException(
                $"nothing says how large the pixels of '{frame.Input.Name}' are; give --pixel-size, and "
                    + "--scale-range if that is unsure"
            );
        var toUnits = AffineTransform.Translation(-extract.Extent.Centre).Then(AffineTransform.Scaling(1 / size));
        var shown = extract.Objects(toUnits);
        var seen = new ObjectSet(objects.Select(shape => shape.Moved(toSquare)));
        var scorer = new OverlapScorer(
            seen,
            toSquare.Cover(frame.Pixels),
            grid => image?.Footprint(grid, toSquare.Inverse()) ?? new(grid.Width, grid.Height),
            shown
        );
        if (scorer.Roles.Count == 0)
        {
            string kinds = string.Join(", ", Roles().Select(role => Names.Of(role)));
            throw new RefusalException(
                $"the image shows none of the map's kinds of object ({kinds}); try another method"
            );
        }

        BestPlacement? winner = null;
        foreach (var each in Searches(toUnits, shown.Sheet!.Bounds))
        {
            if (winner?.Lead >= options.MinLead)
            {
                break;
            }

            winner = new FeatureConsensus(scorer, shown, each, context.Scheduler).Find();
        }

        if (winner is not { Best: var best })
        {
            throw new RefusalException(
                "no objects of the image vote for a place on the map; check --pixel-size, or narrow a "
                    + "large map with --near"
            );
        }

        var results = Results(winner, scorer);
        string outcome =
            $"overlap {best.Score.Overlap:F2}, {best.Score.AboveChance:F2} above chance against "
            + $"{winner.Rival:F2} elsewhere";
        if (winner.Lead < options.MinLead)
        {
            throw new RefusalException(
                $"no placement of the objects stands out ({outcome}); narrow the search with --near or "
                    + "--rotation, or try another method",
                results
            );
        }

        var registration = frame.Describe(toSquare.Then(best.Pose).Then(toUnits.Inverse())) with
        {
            Model = Names.Of(Model.Affine),

            Stages = [new("consensus", Math.Round(clock.Elapsed.TotalSeconds, 3), outcome)],
        };
        return (registration, results);
    }

    private static ConsensusResults Results(BestPlacement winner, OverlapScorer scorer)
    {
        var best = winner.Best;
        return new ConsensusResults(
            Votes: best.ByOutlines ? "outlines" : "centres",
            Rotation: (360 - double.RadiansToDegrees(Ranges.TurnOf(best.Pose))) % 360,
            ScaleX: double.Hypot(best.Pose.A, best.Pose.D),
            ScaleY: double.Hypot(best.Pose.B, best.Pose.E),
            Mirrored: best.Pose.Determinant < 0,
            MatchedObjects: scorer.Matches(best.Pose, 0).Length,
            best.Score.Overlap,
            best.Score.AboveChance,
            winner.Rival,
            winner.Lead,
            Functions: best.Leaf.Clarity()
        );
    }

    /// <summary>Near the georeferencing if there is any, and then wherever the options allow.</summary>
    private IEnumerable<Ranges> Searches(AffineTransform toUnits, Box sheet)
    {
        if (frame.Prior is { } prior)
        {
            var pose = toSquare.Inverse().Then(prior).Then(toUnits).Linearise(default);
            var around = Box.Around([pose.Apply(default)]).Grow(options.Hints.SearchRadius).Intersect(sheet);
            if (!around.IsEmpty)
            {
                // Every rotation is still tried: the wrong ones show what chance can reach, in case the image is not
                // there at all.
                yield return ranges with
                {
                    LeastScale = pose.Scale / PriorScale,
                    MostScale = pose.Scale * PriorScale,
                    Centres = around,
                };
            }
        }

        var withinShift = default(Box).Grow(options.MaxShift ?? double.PositiveInfinity);
        var centres = (frame.Near is { } box ? toUnits.Cover(box) : sheet).Intersect(sheet).Intersect(withinShift);
        if (centres.IsEmpty)
        {
            throw new InputException(
                $"'{name}' has nothing within the circle of --near; check it, and that longitude comes first"
            );
        }

        yield return ranges with
        {
            Centres = centres,
        };
    }
}
