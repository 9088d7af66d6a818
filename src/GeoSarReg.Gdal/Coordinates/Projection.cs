using System.Diagnostics.CodeAnalysis;
using GeoSarReg.Mapping;
using ProjNet.CoordinateSystems;
using ProjNet.CoordinateSystems.Transformations;

namespace GeoSarReg.Gdal;

/// <summary>
/// The transform between two coordinate systems. <see cref="Crs.To"/> makes one; it cannot be stored in a registration.
/// </summary>
/// <remarks>
/// ProjNet needs no native call or lock per point, but is silently hundreds of metres off for some systems. It is used
/// only for points inside the area where it agrees with PROJ to a centimetre; PROJ does the rest.
/// </remarks>
public sealed record Projection : Transform
{
    private const double ToleranceMetres = 0.01,
        MetresPerDegree = 111_320;

    private readonly Lazy<Direction> forward,
        backward;
    private readonly double? centralLongitude;

    internal Projection(Crs source, Crs target, Box area)
    {
        forward = new(() => new(source, target, area));
        backward = new(() => new(target, source, Cover(area)));
        centralLongitude = source.IsGeographic && (area.MinX < -180 || area.MaxX > 180) ? area.Centre.X : null;
    }

    /// <summary>Whether ProjNet passed the check and does the forward direction.</summary>
    public bool IsManaged => forward.Value.Managed is not null;

    public override Point2 Apply(Point2 point) => forward.Value.Apply(point);

    /// <summary>Longitudes come back on the same side of the antimeridian as the area.</summary>
    public override Point2 ApplyInverse(Point2 point)
    {
        var source = backward.Value.Apply(point);
        return centralLongitude is { } centre
            ? source with
            {
                X = centre + Math.IEEERemainder(source.X - centre, 360),
            }
            : source;
    }

    [SuppressMessage(
        "Design",
        "CA1001",
        Justification = "A transform is a value that is shared freely; the safe handle frees PROJ's side."
    )]
    private sealed class Direction
    {
        private readonly Proj proj;
        private readonly Box area;

        public Direction(Crs source, Crs target, Box area)
        {
            (proj, this.area) = (new(source, target), area.Grow(Math.Max(area.Width, area.Height) / 10));
            Point2[] probes = this.area.Grid(5),
                expected = [.. probes];
            proj.Apply(expected);
            double tolerance = ToleranceMetres / (target.IsGeographic ? MetresPerDegree : target.MetresPerUnit);
            try
            {
                var systems = new CoordinateSystemFactory();
                var managed = new CoordinateTransformationFactory()
                    .CreateFromCoordinateSystems(
                        systems.CreateFromWkt(source.Wkt1()),
                        systems.CreateFromWkt(target.Wkt1())
                    )
                    .MathTransform;
                Managed = probes
                    .Zip(expected)
                    .All(pair => (Apply(managed, pair.First) - pair.Second).Length <= tolerance)
                    ? managed
                    : null;
            }
            catch (Exception problem) when (problem is not OutOfMemoryException)
            {
                // ProjNet throws many kinds of exception for projections that it lacks; PROJ has them all.
                Managed = null;
            }
        }

        public MathTransform? Managed { get; }

        public Point2 Apply(Point2 point)
        {
            if (Managed is not null && area.Contains(point))
            {
                return Apply(Managed, point);
            }

            Span<Point2> one = [point];
            proj.Apply(one);
            return one[0];
        }

        private static Point2 Apply(MathTransform transform, Point2 point)
        {
            var (x, y) = transform.Transform(point.X, point.Y);
            return new(x, y);
        }
    }
}
