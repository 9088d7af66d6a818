using NetTopologySuite.Geometries;
using NetTopologySuite.Simplify;

namespace GeoSarReg.MapMatching;

/// <summary>What a map shows in an area of a frame.</summary>
internal sealed class MapExtract
{
    /// <summary>Detail below this share of a pixel only costs time.</summary>
    private const double Tolerance = 0.3;

    /// <summary>Simplifying pays from this many vertices on.</summary>
    private const int ManyVertices = 100;

    /// <summary>A projection bends the sheet's sides, so each has many points.</summary>
    private const int PointsPerSide = 64;

    private readonly Point2[] sheet;

    /// <param name="area">Null for the whole map.</param>
    public MapExtract(Map map, Crs? frame, Box? area, Action<string> inform)
    {
        var extent = map.Extent;
        var toFrame = frame is null ? AffineTransform.Identity : map.Crs!.To(frame, extent);
        var corners = extent.Grid(2);
        Point2[] rim = [corners[0], corners[1], corners[3], corners[2], corners[0]];
        sheet =
        [
            .. rim.Zip(rim[1..], Side).SelectMany(side => side).Select(toFrame.Apply).Where(point => point.IsFinite),
        ];
        Features = map.Read(frame, area, inform);

        static IEnumerable<Point2> Side(Point2 from, Point2 to) =>
            Enumerable.Range(0, PointsPerSide).Select(i => from + (to - from) * ((double)i / PointsPerSide));
    }

    public IReadOnlyList<MapFeature> Features { get; }

    /// <summary>The box around the whole map.</summary>
    public Box Extent => Box.Around(sheet);

    /// <summary>The roles to look for in an image.</summary>
    public IEnumerable<Role> Roles =>
        Features.Where(ObjectSet.IsObject).Select(feature => ObjectSet.Sought(feature.Role)).Distinct().Order();

    /// <param name="toUnits">From the frame to coordinates whose unit is about a pixel.</param>
    public ObjectSet Objects(AffineTransform toUnits) =>
        new(
            Features
                .Where(ObjectSet.IsObject)
                .Select(feature =>
                    Shape.Of(feature.Role, Simplified((Polygon)feature.Geometry, Tolerance / toUnits.Scale), toUnits)
                ),
            Array.ConvertAll(sheet, toUnits.Apply)
        );

    /// <summary>Ring by ring, since drawing does not need a valid polygon.</summary>
    private static Polygon Simplified(Polygon polygon, double tolerance)
    {
        return polygon.NumPoints < ManyVertices
            ? polygon
            : new(Simplify(polygon.Shell), [.. polygon.Holes.Select(Simplify)]);

        LinearRing Simplify(LinearRing ring)
        {
            var kept = DouglasPeuckerLineSimplifier.Simplify(ring.Coordinates, tolerance, isPreserveEndpoint: true);
            return kept.Length > 3 ? new(kept) : ring;
        }
    }
}
