using System.Runtime.InteropServices;

namespace GeoSarReg.Mapping;

/// <summary>
/// Geolocation arrays as a sensor model: the place of every node of a grid over the image, and bilinear between.
/// </summary>
/// <remarks>
/// Places are held in the gnomonic projection about one of them, which neither the antimeridian nor a pole cuts.
/// Whoever computed them has allowed for the terrain.
/// </remarks>
[SensorModelType("geolocation")]
public sealed class GeolocationGrid : ISensorModel
{
    /// <summary>128 MB of places.</summary>
    public const int MostNodes = 1 << 24;

    private const int BytesPerNode = 2 * sizeof(float),
        MostRounds = 40,
        ProbesPerSide = 32;

    /// <summary>
    /// In nodes: the change at which a solution stands, and the miss that is accepted where the grid folds.
    /// </summary>
    private const double Settled = 1e-4,
        MostMiss = 0.5;

    private readonly TangentPlane plane;
    private readonly int rows;

    /// <summary>From nodes to the plane, over the whole grid.</summary>
    private readonly AffineTransform trend;

    /// <exception cref="ArgumentException">The members do not fit together, or too few nodes have a place.</exception>
    public GeolocationGrid(AffineTransform toPixels, int columns, Point2 origin, ReadOnlyMemory<byte> packed)
    {
        (ToPixels, Columns, Origin, Packed) = (toPixels, columns, origin, packed);
        rows = columns < 2 ? 0 : packed.Length / BytesPerNode / columns;
        if (rows < 2 || !double.IsNormal(toPixels.Determinant))
        {
            throw new ArgumentException("geolocation arrays need 2 × 2 nodes and steps that are not zero");
        }

        plane = new(origin);
        trend = FitTrend();
    }

    /// <summary>From the nodes, which are at whole numbers from zero.</summary>
    public AffineTransform ToPixels { get; }

    public int Columns { get; }

    /// <summary>The longitude and latitude at which the projection touches the unit sphere of normals.</summary>
    public Point2 Origin { get; }

    /// <summary>Row by row, each node's east and north as little-endian floats; NaN for a node with no place.</summary>
    public ReadOnlyMemory<byte> Packed { get; }

    bool ISensorModel.FollowsTerrain => true;

    /// <param name="readRow">The longitudes and latitudes of one row of nodes.</param>
    public static GeolocationGrid Of(AffineTransform toPixels, int columns, int rows, Func<int, Point2[]> readRow)
    {
        byte[] packed = new byte[checked(columns * rows * BytesPerNode)];
        var places = MemoryMarshal.Cast<byte, float>(packed.AsSpan());
        places.Fill(float.NaN);
        TangentPlane? plane = null;
        for (int row = 0; row < rows; row++)
        {
            foreach (var (column, lonLat) in readRow(row).Index().Where(node => node.Item.IsFinite))
            {
                plane ??= new(lonLat);
                var place = plane.Project(Ellipsoid.Up(lonLat));
                int index = 2 * (row * columns + column);
                (places[index], places[index + 1]) = ((float)place.X, (float)place.Y);
            }
        }

        return new(toPixels, columns, plane?.Origin ?? default, packed);
    }

    public Point3 Locate(Point2 pixel, double height) =>
        Ellipsoid.Position(plane.Normal(At(ToPixels.ApplyInverse(pixel))), height);

    /// <summary>
    /// By Newton's method, with derivatives over the length of the last step, so that relief cannot mislead it from
    /// afar.
    /// </summary>
    public Point2 ToPixel(Point3 position)
    {
        var target = plane.Project(Ellipsoid.Place(position).Up);
        var node = trend.ApplyInverse(target);
        double reach = 1;
        for (int round = 0; round < MostRounds && node.IsFinite; round++)
        {
            var miss = target - Bridged(node);
            var change = Derivative(node, reach).ApplyInverse(miss);

            // Later steps are shortened, which ends the swinging to and fro across a ridge.
            node += change * (round < MostRounds / 4 ? 1 : 0.5);
            reach = Math.Max(change.Length / 2, Settled);
            if (change.Length < Settled)
            {
                break;
            }
        }

        var left = trend.ApplyInverse(At(node)) - trend.ApplyInverse(target);
        return left.Length <= MostMiss ? ToPixels.Apply(node) : Point2.Undefined;
    }

    /// <summary>The trend's stands in where the grid folds or stands still.</summary>
    private AffineTransform Derivative(Point2 node, double reach)
    {
        const double LeastAreaRatio = 0.05;
        var right = (Bridged(node + new Point2(reach, 0)) - Bridged(node - new Point2(reach, 0))) / (2 * reach);
        var down = (Bridged(node + new Point2(0, reach)) - Bridged(node - new Point2(0, reach))) / (2 * reach);
        var local = new AffineTransform(right.X, down.X, 0, right.Y, down.Y, 0);
        return local.Determinant / trend.Determinant > LeastAreaRatio ? local : trend with { C = 0, F = 0 };
    }

    /// <summary>With the trend across gaps, so that a search can cross them.</summary>
    private Point2 Bridged(Point2 node) => At(node) is { IsFinite: true } place ? place : trend.Apply(node);

    /// <summary>The outermost cells reach one node further, and the trend goes on from there.</summary>
    private Point2 At(Point2 node)
    {
        if (!node.IsFinite)
        {
            return Point2.Undefined;
        }

        var near = new Point2(Math.Clamp(node.X, -1, Columns), Math.Clamp(node.Y, -1, rows));
        int column = Math.Clamp((int)near.X, 0, Columns - 2),
            row = Math.Clamp((int)near.Y, 0, rows - 2);
        var upper = Between(Node(column, row), Node(column + 1, row), near.X - column);
        var lower = Between(Node(column, row + 1), Node(column + 1, row + 1), near.X - column);
        return Between(upper, lower, near.Y - row) + (trend.Apply(node) - trend.Apply(near));

        static Point2 Between(Point2 first, Point2 second, double share) => first + (second - first) * share;
    }

    private Point2 Node(int column, int row)
    {
        var place = MemoryMarshal.Cast<byte, float>(
            Packed.Span.Slice((row * Columns + column) * BytesPerNode, BytesPerNode)
        );
        return new(place[0], place[1]);
    }

    private AffineTransform FitTrend()
    {
        // The fit expects targets of the size of pixels, and the plane's unit is the earth's radius.
        const double Radius = 6_371_000;
        var nodes = new Box(0, 0, Columns - 1, rows - 1);
        Correspondence[] known =
        [
            .. from probe in nodes.Grid(ProbesPerSide)
            let node = new Point2(Math.Round(probe.X), Math.Round(probe.Y))
            let place = Node((int)node.X, (int)node.Y)
            where place.IsFinite
            select new Correspondence(node, place * Radius),
        ];
        try
        {
            var fitted = (AffineTransform)Fit.LeastSquares(Model.Affine, [.. known.Distinct()], nodes).Transform;
            return fitted.Then(AffineTransform.Scaling(1 / Radius));
        }
        catch (FitException problem)
        {
            throw new ArgumentException("the geolocation arrays do not span an area", problem);
        }
    }

    private sealed class TangentPlane(Point2 origin)
    {
        private readonly Point3 up = Ellipsoid.Up(origin),
            east = Ellipsoid.Up(new(origin.X + 90, 0)),
            north = Ellipsoid.Up(new(origin.X, origin.Y + 90));

        public Point2 Origin => origin;

        public Point2 Project(Point3 normal) =>
            normal.Dot(up) is > 0 and var cosine
                ? new Point2(normal.Dot(east), normal.Dot(north)) / cosine
                : Point2.Undefined;

        public Point3 Normal(Point2 place) => (up + east * place.X + north * place.Y).Unit();
    }
}
