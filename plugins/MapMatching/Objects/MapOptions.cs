using NetTopologySuite.Geometries;
using NetTopologySuite.Simplify;

namespace GeoSarReg.MapMatching;

/// <summary>The map, and how to read it.</summary>
internal sealed record MapOptions
{
    [Option("The vector map.")]
    public required VectorData Reference { get; init; }

    [Option("Take a layer or a class of the map as water, land, forest, built-up, road or railway, or ignore it.", Unit = "ROLE=NAME")]
    public IReadOnlyList<string> Layer { get; init; } = [];

    [Option("The coordinate system of a map whose file states none.")]
    public Crs? ReferenceCrs { get; init; }

    public Map Open() => new(Reference, Layer, ReferenceCrs);

    public Verifier Verifier(VerifyOptions verify, Raster image, IToolContext context) => verify.For(image, new(Reference), context, Layer, ReferenceCrs);
}

/// <summary>What a map shows in an area of a frame.</summary>
internal sealed class MapExtract
{
    /// <summary>Detail below this share of a pixel only costs time.</summary>
    private const double Tolerance = 0.3;

    /// <summary>Simplifying pays from this many vertices on.</summary>
    private const int ManyVertices = 100;

    private readonly Point2[] sheet;

    /// <param name="area">Null for the whole map.</param>
    public MapExtract(Map map, Crs? frame, Box? area, Action<string> inform)
    {
        // A projection bends the sheet's sides, so each has many points.
        var (extent, corners) = (map.Extent, map.Extent.Grid(2));
        var toFrame = frame is null ? AffineTransform.Identity : map.Crs!.To(frame, extent);
        int[] around = [0, 1, 3, 2, 0];
        sheet = [.. around.Zip(around[1..]).SelectMany(side => Enumerable.Range(0, 64).Select(i => toFrame.Apply(corners[side.First] + (corners[side.Second] - corners[side.First]) * (i / 64.0)))).Where(point => point.IsFinite)];
        Features = map.Read(frame, area, inform);
    }

    public IReadOnlyList<MapFeature> Features { get; }

    /// <summary>The box around the whole map.</summary>
    public Box Extent => Box.Around(sheet);

    /// <summary>The roles to look for in an image.</summary>
    public IEnumerable<Role> Roles => Features.Where(ObjectSet.IsObject).Select(feature => ObjectSet.Sought(feature.Role)).Distinct().Order();

    /// <param name="toUnits">From the frame to coordinates whose unit is about a pixel.</param>
    public ObjectSet Objects(AffineTransform toUnits) => new(
        Features.Where(ObjectSet.IsObject).Select(feature => Shape.Of(feature.Role, Simplified((Polygon)feature.Geometry, Tolerance / toUnits.Scale), toUnits)),
        Array.ConvertAll(sheet, toUnits.Apply));

    /// <summary>Ring by ring, since drawing does not need a valid polygon.</summary>
    private static Polygon Simplified(Polygon polygon, double tolerance)
    {
        return polygon.NumPoints < ManyVertices ? polygon : new(Simplify(polygon.Shell), [.. polygon.Holes.Select(Simplify)]);

        LinearRing Simplify(LinearRing ring) => DouglasPeuckerLineSimplifier.Simplify(ring.Coordinates, tolerance, isPreserveEndpoint: true) is { Length: > 3 } kept ? new(kept) : ring;
    }
}
