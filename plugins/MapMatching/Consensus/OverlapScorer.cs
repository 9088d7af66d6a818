using System.Numerics.Tensors;

namespace GeoSarReg.MapMatching;

/// <summary>How well a pose lays the map's objects on the image's.</summary>
/// <param name="Overlap">Q_o of eq. 8.14: intersection over union inside the image, averaged over the roles.</param>
/// <param name="AboveChance">
/// The overlap beyond what the objects' local density gives, as a correlation from 0 to 1. Any coast overlaps any other
/// well, and only the right one fits its bays.
/// </param>
internal readonly record struct OverlapScore(double Overlap, double AboveChance);

/// <summary>Holds the image's objects on a coarse grid, and measures poses against them.</summary>
internal sealed class OverlapScorer
{
    /// <summary>A cell is then about as large as a pose from votes is wrong.</summary>
    private const int CellsPerSide = 128;

    /// <summary>
    /// Objects match when they share this much of the smaller one; their centres are compared when their areas are
    /// within this factor.
    /// </summary>
    private const double LeastShared = 0.3;
    private const double MostAreaRatio = 1.7;

    /// <summary>The surroundings whose cover is what chance gives a cell.</summary>
    private static readonly float[] Nearby = Convolution.Gaussian(5, 2);

    private readonly ObjectSet map;
    private readonly Grid grid;
    private readonly Plane inside;
    private readonly Plane insideNearby;
    private readonly (Role Role, Plane Cover, Plane Detail, double Weight)[] covers;

    /// <param name="footprint">Gives NaN in the cells of a grid that the image has no data in.</param>
    public OverlapScorer(ObjectSet image, Box bounds, Func<Grid, Plane> footprint, ObjectSet map)
    {
        this.map = map;
        Bounds = bounds;
        Side = Math.Sqrt(bounds.Width * bounds.Height);
        grid = Grid.Over(bounds, Cell);
        var known = footprint(grid);
        inside = Plane.Generate(grid.Width, grid.Height, (x, y) => float.IsNaN(known[x, y]) ? 0 : 1);
        insideNearby = Convolution.Separable(inside, Nearby);
        Roles = [.. image.Roles.Intersect(map.Roles)];
        Outline = [.. Roles.SelectMany(role => image.Outline(role, grid, known))];
        covers =
        [
            .. Roles.Select(role =>
            {
                var cover = Masked(image.Draw(role, grid));

                // A role with one small pond says less than one with fifty woods.
                double weight = Math.Sqrt(1 + Outline.Count(edgel => edgel.Kind == (int)role));
                return (role, cover, Detail(cover), weight);
            }),
        ];
        Whole = [.. image.Shapes.Where(shape => Roles.Contains(shape.Role) && IsWhole(shape))];
    }

    public Box Bounds { get; }

    public double Side { get; }

    public double Cell => Side / CellsPerSide;

    /// <summary>Those that both the image and the map have.</summary>
    public IReadOnlyList<Role> Roles { get; }

    public List<Edgel> Outline { get; }

    /// <summary>The image's objects that its border does not cut.</summary>
    public IReadOnlyList<Shape> Whole { get; }

    public OverlapScore Of(AffineTransform pose)
    {
        double overlap = 0;
        double above = 0;
        double total = covers.Sum(each => each.Weight);
        foreach (var (role, cover, detail, weight) in covers)
        {
            using var drawn = Masked(map.Draw(role, grid.After(pose.Inverse())));
            using var own = Detail(drawn);
            double sum = TensorPrimitives.Sum(cover.Values) + TensorPrimitives.Sum(drawn.Values);
            double norms = TensorPrimitives.Norm(detail.Values) * TensorPrimitives.Norm(own.Values);
            TensorPrimitives.Min(cover.Values, drawn.Values, drawn.Values);
            double shared = TensorPrimitives.Sum(drawn.Values);
            overlap += shared / Math.Max(1e-9, sum - shared) / covers.Length;

            // Squares let one role that fits outweigh another that the detector has got wrong.
            double correlation = TensorPrimitives.Dot(detail.Values, own.Values) / Math.Max(1, norms);
            above += weight / total * Math.Pow(Math.Max(0, correlation), 2);
        }

        return new(overlap, Math.Sqrt(above));
    }

    /// <summary>
    /// The centres of the groups of objects that a pose lays on each other. A group may have several objects on either
    /// side, split or merged.
    /// </summary>
    /// <param name="slack">How far the pose may be off, as a share of the image's side.</param>
    public Correspondence[] Matches(AffineTransform pose, double slack)
    {
        List<(HashSet<Shape> Image, HashSet<Shape> Map)> groups = [];
        double margin = slack * Side * pose.Scale;
        foreach (var shape in Whole)
        {
            var box = pose.Cover(shape.Bounds).Grow(margin);
            HashSet<Shape> own = [shape];
            HashSet<Shape> theirs =
            [
                .. map.In(box).Where(other => other.Role == shape.Role && Share(box, other.Bounds) > LeastShared),
            ];
            foreach (var joined in groups.FindAll(group => group.Map.Overlaps(theirs)))
            {
                own.UnionWith(joined.Image);
                theirs.UnionWith(joined.Map);
                groups.Remove(joined);
            }

            groups.Add((own, theirs));
        }

        var alike = groups.Where(group => IsOfLikeSize(Area(group.Image), Area(group.Map)));
        return [.. alike.Select(group => new Correspondence(Centre(group.Image), Centre(group.Map)))];

        bool IsOfLikeSize(double inImage, double onMap) =>
            Math.Abs(Math.Log(onMap / inImage / Math.Abs(pose.Determinant))) < Math.Log(MostAreaRatio);

        static double Area(HashSet<Shape> shapes) => shapes.Sum(shape => shape.Area);

        static Point2 Centre(HashSet<Shape> shapes) =>
            shapes.Aggregate(default(Point2), (sum, shape) => sum + shape.Centre * shape.Area) / Area(shapes);

        static double Share(Box a, Box b)
        {
            var both = a.Intersect(b);
            return both.IsEmpty ? 0 : both.Width * both.Height / Math.Min(a.Width * a.Height, b.Width * b.Height);
        }
    }

    /// <summary>The RMS distance between two poses over the image's data, as a share of its side.</summary>
    public double Distance(AffineTransform a, AffineTransform b)
    {
        var probes = Bounds.Grid(7).Where(IsInside).DefaultIfEmpty();
        return ErrorSummary.Of(probes.Select(point => (a.Apply(point) - b.Apply(point)).Length)).Rms / (Side * a.Scale);
    }

    private bool IsInside(Point2 point)
    {
        var (x, y) = grid.ToCells.Apply(point);
        return x >= 0 && y >= 0 && x < grid.Width && y < grid.Height && inside[(int)x, (int)y] > 0;
    }

    /// <summary>Whether the image has data on the outline, and a cell beyond it.</summary>
    private bool IsWhole(Shape shape) =>
        shape
            .Rings[0]
            .All(point =>
            {
                var outwards = point - shape.Centre;
                return IsInside(point) && IsInside(point + outwards * (Cell / outwards.Length));
            });

    /// <summary>The cover less its local mean.</summary>
    private Plane Detail(Plane cover)
    {
        var detail = Convolution.Separable(cover, Nearby);
        Span<float> values = detail.Values;
        Span<float> own = cover.Values;
        Span<float> known = inside.Values;
        Span<float> share = insideNearby.Values;
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = known[i] > 0 ? own[i] - values[i] / share[i] : 0;
        }

        return detail;
    }

    private Plane Masked(Plane cover)
    {
        TensorPrimitives.Multiply(cover.Values, inside.Values, cover.Values);
        return cover;
    }
}
