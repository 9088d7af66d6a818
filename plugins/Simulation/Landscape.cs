using NetTopologySuite.Geometries;
using NetTopologySuite.Index.Strtree;

namespace GeoSarReg.Simulation;

/// <summary>
/// What covers the ground, in the order in which it is laid down. The numbers are those of the class raster.
/// </summary>
internal enum Cover
{
    Field = 1,
    Forest,
    BuiltUp,
    Water,
    Road,
}

/// <summary>An area or, with a width, a line.</summary>
/// <param name="Variety">Tells this patch from others of its cover, such as a field's crop. From 0 to 1.</param>
internal sealed record Patch(Cover Cover, Point2[] Points, double Variety, double Width = 0)
{
    public Box Bounds { get; } = Box.Around(Points).Grow(Width);
}

/// <summary>
/// A seeded countryside over a square of the given side. Lengths are in pixels, so it looks alike at any resolution.
/// </summary>
internal sealed class Landscape
{
    /// <summary>The spacing of the road network's crossings; each mesh holds one block of fields.</summary>
    private const double BlockSide = 70;

    /// <summary>The share of the mesh's edges that have a road.</summary>
    private const double RoadShare = 0.45;

    private readonly Noise noise;
    private readonly Random random;
    private readonly STRtree<int> index = new();

    public Landscape(Noise noise, Box extent)
    {
        this.noise = noise;
        random = noise.Fork(0).Sequence();
        Extent = extent;
        var land = extent.Grow(BlockSide);
        Patch[] drawn =
        [
            .. Blocks(land),
            .. Blobs(Cover.Forest, land, spacing: 115, leastRadius: 9, mostRadius: 38),
            .. Blobs(Cover.BuiltUp, land, spacing: 150, leastRadius: 9, mostRadius: 27),
            .. Blobs(Cover.Water, land, spacing: 240, leastRadius: 6, mostRadius: 24),
            .. Rivers(land),
        ];
        Patches = [.. drawn.Where(patch => patch.Bounds.Overlaps(extent)).OrderBy(patch => patch.Cover)];
        foreach (var (number, patch) in Patches.Index())
        {
            index.Insert(EnvelopeOf(patch.Bounds), number);
        }

        index.Build();
    }

    public Box Extent { get; }

    /// <summary>Later patches lie on top of earlier ones.</summary>
    public IReadOnlyList<Patch> Patches { get; }

    public IEnumerable<Patch> In(Box box) => index.Query(EnvelopeOf(box)).Order().Select(number => Patches[number]);

    /// <summary>Rolling hills, from about −1 to 1.</summary>
    public double Relief(Point2 at) => 1.5 * noise.Fork(1).Fractal(at / 260, octaves: 4);

    private static Envelope EnvelopeOf(Box box) => new(box.MinX, box.MaxX, box.MinY, box.MaxY);

    private double Between(double least, double most) => double.Lerp(least, most, random.NextDouble());

    private Point2 Somewhere(Box land) => new(Between(land.MinX, land.MaxX), Between(land.MinY, land.MaxY));

    /// <summary>Bends a regular layout, so that nothing runs straight or parallel for long.</summary>
    private Point2 Bend(Point2 at) =>
        at + new Point2(noise.Fork(2).Fractal(at / 210, 2), noise.Fork(3).Fractal(at / 210, 2)) * 55;

    /// <summary>
    /// A jittered, turned mesh whose cells are cut into strips of fields, with roads along some of its edges.
    /// </summary>
    private IEnumerable<Patch> Blocks(Box land)
    {
        var turn = AffineTransform
            .Scaling(BlockSide)
            .Then(AffineTransform.Rotation(Between(0, Math.Tau)))
            .Then(AffineTransform.Translation(land.Centre));
        var mesh = turn.Inverse().Cover(land);
        for (int j = (int)mesh.MinY - 1; j <= mesh.MaxY; j++)
        {
            for (int i = (int)mesh.MinX - 1; i <= mesh.MaxX; i++)
            {
                Point2[] corners = [Node(i, j), Node(i + 1, j), Node(i + 1, j + 1), Node(i, j + 1)];
                if (!Box.Around(corners).Overlaps(land))
                {
                    continue;
                }

                foreach (var end in new[] { corners[1], corners[3] }.Where(_ => random.NextDouble() < RoadShare))
                {
                    yield return new(Cover.Road, [.. Along(corners[0], end), Bend(end)], 0, Between(1.1, 1.9));
                }

                foreach (var field in Fields(corners, depth: 0))
                {
                    yield return field;
                }
            }
        }

        Point2 Node(int i, int j) =>
            turn.Apply(new(i + 0.55 * noise.Fork(4).Uniform(i, j), j + 0.55 * noise.Fork(5).Uniform(i, j)));
    }

    /// <summary>Cuts a quadrilateral across its longer side until the pieces are the size of fields.</summary>
    private IEnumerable<Patch> Fields(Point2[] corners, int depth)
    {
        if (depth >= 3 || (depth == 2 && random.NextDouble() < 0.4))
        {
            Point2[] outline = [.. Enumerable.Range(0, 4).SelectMany(i => Along(corners[i], corners[(i + 1) % 4]))];
            return [new(Cover.Field, outline, random.NextDouble())];
        }

        bool firstSideIsLonger =
            (corners[1] - corners[0]).Length * Between(0.6, 1.6) > (corners[3] - corners[0]).Length;
        corners = firstSideIsLonger ? corners : [corners[1], corners[2], corners[3], corners[0]];
        double share = Between(0.3, 0.7);
        var near = corners[0] + (corners[1] - corners[0]) * share;
        var far = corners[3] + (corners[2] - corners[3]) * share;
        return
        [
            .. Fields([corners[0], near, far, corners[3]], depth + 1),
            .. Fields([near, corners[1], corners[2], far], depth + 1),
        ];
    }

    /// <summary>The bent points from one corner up to, but without, the next.</summary>
    private IEnumerable<Point2> Along(Point2 from, Point2 to)
    {
        int steps = (int)Math.Ceiling((to - from).Length / 16);
        return Enumerable.Range(0, steps).Select(step => Bend(from + (to - from) * step / steps));
    }

    /// <summary>Ragged, elongated shapes scattered with about the given spacing.</summary>
    private IEnumerable<Patch> Blobs(Cover cover, Box land, double spacing, double leastRadius, double mostRadius)
    {
        for (int n = (int)Math.Ceiling(land.Width * land.Height / (spacing * spacing)); n > 0; n--)
        {
            double radius = Between(leastRadius, mostRadius);
            double stretch = Between(1, 1.4);
            double turn = Between(0, Math.Tau);
            var place = AffineTransform
                .Scaling(radius * stretch, radius / stretch)
                .Then(AffineTransform.Rotation(turn))
                .Then(AffineTransform.Translation(Somewhere(land)));
            var outline = noise.Fork(random.Next());
            int vertices = 16 + (int)radius;
            var rays = Enumerable
                .Range(0, vertices)
                .Select(i => new Point2(Math.Cos(Math.Tau * i / vertices), Math.Sin(Math.Tau * i / vertices)));
            yield return new(
                cover,
                [.. rays.Select(ray => place.Apply(ray * (1 + 0.6 * outline.Fractal(ray * 1.3, 3))))],
                random.NextDouble()
            );
        }
    }

    /// <summary>Meanders that each start somewhere and wander for a few hundred steps.</summary>
    private IEnumerable<Patch> Rivers(Box land)
    {
        const double Spacing = 700;
        const double Step = 6;
        for (int n = (int)Math.Ceiling(land.Width * land.Height / (Spacing * Spacing)); n > 0; n--)
        {
            var course = noise.Fork(random.Next());
            double heading = Between(0, Math.Tau);
            var points = new Point2[150];
            points[0] = Somewhere(land) - new Point2(Math.Cos(heading), Math.Sin(heading)) * (Spacing / 2);
            for (int i = 1; i < points.Length; i++)
            {
                double angle = heading + 1.8 * course.Fractal(new(i / 12.0, 0), 2);
                points[i] = points[i - 1] + new Point2(Math.Cos(angle), Math.Sin(angle)) * Step;
            }

            yield return new(Cover.Water, points, 0, Between(2.5, 4.5));
        }
    }
}
