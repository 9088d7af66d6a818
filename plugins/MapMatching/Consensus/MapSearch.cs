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

    private readonly Raster image;
    private readonly SearchOptions options;
    private readonly IToolContext context;
    private readonly string name;
    private readonly string? file;
    private readonly Map map;
    private readonly Crs? frame;
    private readonly Ranges ranges;
    private readonly Transform? prior;

    /// <summary>From the image's pixels to square ones of about the same area, centred and with y up.</summary>
    private readonly Transform toSquare;

    /// <summary>In frame units; null when nothing states it.</summary>
    private readonly double? pixelSize;

    private readonly Lazy<MapExtract> whole;
    private readonly Box? circle;

    public MapSearch(Raster image, MapOptions reference, SearchOptions options, IToolContext context)
    {
        this.image = image;
        this.options = options;
        this.context = context;
        ranges = options.Ranges();
        map = reference.Open();
        name = reference.Reference.Name;
        file = reference.Reference.Files.Count > 0 ? name : null;
        var own = image.Layout.Georeferencing with { Crs = image.Layout.Georeferencing.Crs ?? options.InputCrs };
        var claim = (own.Crs is null) == (map.Crs is null) ? Placement.FromGeoreferencing(own, image.Describe()) : null;
        var near = options.Circle();
        if (near is not null && map.Crs is null)
        {
            throw new InputException(
                $"--near needs a map with a coordinate system, and '{name}' has none; give it with --reference-crs"
            );
        }

        var expected =
            near is var (lonLat, _) ? Crs.Wgs84.To(map.Crs!, Box.Around([lonLat])).Apply(lonLat)
            : options.IgnoreGeoreferencing ? null
            : claim?.Transform.Then(claim.FrameTo(map.Crs)).Apply(Pixels.Centre);
        frame = map.Crs?.MetricFrameAt(expected is { } point && map.Extent.Contains(point) ? point : map.Extent.Centre);
        double metres = frame?.MetresPerUnit ?? 1;
        circle = near is null
            ? null
            : Box.Around([map.Crs!.To(frame!, map.Extent).Apply(expected!.Value)]).Grow(near.Value.Metres / metres);
        prior = claim is null || options.IgnoreGeoreferencing ? null : Placement.InFrame(claim, frame).Transform;

        var slant = options.SlantRange.For(image, context);
        var shape = claim?.Transform.Linearise(Pixels.Centre);
        var aspect = shape is null
            ? AffineTransform.Identity
            : AffineTransform.Scaling(double.Hypot(shape.A, shape.D), double.Hypot(shape.B, shape.E));
        var toGround = slant ?? (Transform)aspect;
        double size = toGround.Linearise(Pixels.Centre).Scale;
        toSquare = toGround
            .Then(AffineTransform.Translation(-toGround.Cover(Pixels).Centre))
            .Then(AffineTransform.Scaling(1 / size, -1 / size));
        pixelSize =
            (slant is not null ? size : options.PixelSize ?? shape?.Scale * (claim?.Frame()?.MetresPerUnit ?? 1))
            / metres;
        whole = new(() => new(map, frame, circle?.Grow(Reach * ranges.MostScale), context.Inform));
    }

    private Box Pixels => new(0, 0, image.Width, image.Height);

    /// <summary>From the image's centre to a corner, in frame units.</summary>
    private double Reach => (pixelSize ?? 0) * toSquare.Cover(Pixels).Grid(2)[0].Length;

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
    /// <param name="sighting">Null if the image has data everywhere.</param>
    public (Registration Registration, ConsensusResults Results) Place(IEnumerable<Shape> objects, Sighting? sighting)
    {
        var clock = Stopwatch.StartNew();
        var extract = whole.Value;
        double size = pixelSize
            ?? throw new InputException(
                $"nothing says how large the pixels of '{image.Name}' are; give --pixel-size, and "
                    + "--scale-range if that is unsure"
            );
        var toUnits = AffineTransform.Translation(-extract.Extent.Centre).Then(AffineTransform.Scaling(1 / size));
        var shown = extract.Objects(toUnits);
        var seen = new ObjectSet(objects.Select(shape => shape.Moved(toSquare)));
        var judge = new Judge(
            seen,
            toSquare.Cover(Pixels),
            grid => sighting?.Footprint(grid, toSquare.Inverse()) ?? new(grid.Width, grid.Height),
            shown
        );
        if (judge.Roles.Count == 0)
        {
            string kinds = string.Join(", ", Roles().Select(role => Names.Of(role)));
            throw new RefusalException(
                $"the image shows none of the map's kinds of object ({kinds}); try another method"
            );
        }

        Finding? finding = null;
        foreach (var each in Searches(toUnits, shown.Sheet!.Bounds).TakeWhile(_ => !(finding?.Lead >= options.MinLead)))
        {
            finding = new FeatureConsensus(judge, shown, each, context.Scheduler).Find();
        }

        if (finding is not { Best: var best })
        {
            throw new RefusalException(
                "no objects of the image vote for a place on the map; check --pixel-size, or narrow a "
                    + "large map with --near"
            );
        }

        var results = new ConsensusResults(
            Votes: best.ByOutlines ? "outlines" : "centres",
            Rotation: (360 - double.RadiansToDegrees(Ranges.TurnOf(best.Pose))) % 360,
            ScaleX: double.Hypot(best.Pose.A, best.Pose.D),
            ScaleY: double.Hypot(best.Pose.B, best.Pose.E),
            Mirrored: best.Pose.Determinant < 0,
            MatchedObjects: judge.Matches(best.Pose, 0).Length,
            best.Verdict.Overlap,
            best.Verdict.AboveChance,
            finding.Rival,
            finding.Lead,
            Functions: best.Leaf.Clarity()
        );
        string outcome =
            $"overlap {best.Verdict.Overlap:F2}, {best.Verdict.AboveChance:F2} above chance against "
            + $"{finding.Rival:F2} elsewhere";
        if (finding.Lead < options.MinLead)
        {
            throw new RefusalException(
                $"no placement of the objects stands out ({outcome}); narrow the search with --near or "
                    + "--rotation, or try another method",
                results
            );
        }

        var registration = new Registration
        {
            Image = image.Describe(),
            Reference = file,
            Transform = toSquare.Then(best.Pose).Then(toUnits.Inverse()),
            Crs = frame?.Wkt,
            ReferenceCrs = frame is null || map.Crs!.IsSameAs(frame) ? null : map.Crs.Wkt,
            Model = Names.Of(Model.Affine),
            Initial = prior,
            Stages = [new("consensus", Math.Round(clock.Elapsed.TotalSeconds, 3), outcome)],
            Command = context.CommandLine,
        };
        return (registration, results);
    }

    /// <summary>Near the georeferencing if there is any, and then wherever the options allow.</summary>
    private IEnumerable<Ranges> Searches(AffineTransform toUnits, Box sheet)
    {
        if (prior is not null)
        {
            var pose = toSquare.Inverse().Then(prior).Then(toUnits).Linearise(default);
            var around = Box.Around([pose.Apply(default)]).Grow(options.SearchRadius).Intersect(sheet);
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
        var centres = (circle is { } box ? toUnits.Cover(box) : sheet).Intersect(sheet).Intersect(withinShift);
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
