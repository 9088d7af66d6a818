using System.Collections.Concurrent;
using GeoSarReg.Gdal.Native;
using GeoSarReg.Mapping;

namespace GeoSarReg.Gdal;

/// <summary>
/// A coordinate reference system. Coordinates in it are always east, north, whatever order its authority lists.
/// </summary>
public sealed class Crs
{
    /// <summary>
    /// UTM itself is off by 0.1 % inside a zone, and about 1 % at 900 km from its meridian. Web Mercator passes only
    /// near the equator.
    /// </summary>
    private const double MostScaleError = 0.01;

    /// <summary>UTM ends at these latitudes, and the polar stereographic grids begin.</summary>
    private const double NorthernmostUtm = 84,
        SouthernmostUtm = -80;

    private static readonly ConcurrentDictionary<string, Crs> Parsed = new();

    private Crs(nint handle)
    {
        Wkt = Export(handle, "WKT2_2019") ?? throw Ensure.Error("the coordinate system cannot be described");
        string authority = NativeText.Of(CrsApi.OSRGetAuthorityName(handle, 0)),
            name = NativeText.Of(CrsApi.OSRGetName(handle));
        Name =
            authority.Length > 0
                ? $"{name} ({authority}:{NativeText.Of(CrsApi.OSRGetAuthorityCode(handle, 0))})"
                : name;
        HasEpsgCode = authority == "EPSG";
        IsGeographic = CrsApi.OSRIsGeographic(handle) != 0;
        IsProjected = CrsApi.OSRIsProjected(handle) != 0;
        MetresPerUnit = IsGeographic ? double.NaN : CrsApi.OSRGetLinearUnits(handle, 0);
    }

    /// <summary>Longitude and latitude on WGS 84.</summary>
    public static Crs Wgs84 => Parse("EPSG:4326");

    public string Wkt { get; }

    /// <summary>For people: the name, and the code if it has one.</summary>
    public string Name { get; }

    public bool IsGeographic { get; }

    public bool IsProjected { get; }

    /// <summary>The length of a unit; NaN for a geographic system.</summary>
    public double MetresPerUnit { get; }

    internal bool HasEpsgCode { get; }

    /// <summary>Takes whatever GDAL does: EPSG:32632, WKT, a PROJ string, or a .prj file's name.</summary>
    public static Crs Parse(string text) => Parsed.GetOrAdd(text, _ =>
        {
            using var handle = Open(text);
            return new(handle.DangerousGetHandle());
        });

    /// <summary>The UTM zone of a place or, beyond UTM's latitudes, the polar stereographic grid.</summary>
    public static Crs LocalZone(Point2 lonLat)
    {
        int zone = (int)Math.Floor(((lonLat.X + 180) % 360 + 360) % 360 / 6) + 1;
        int code = lonLat.Y switch
        {
            > NorthernmostUtm => 5041,
            < SouthernmostUtm => 5042,
            >= 0 => 32600 + zone,
            _ => 32700 + zone,
        };
        return Parse($"EPSG:{code}");
    }

    /// <summary>
    /// The system to measure and draw in around a point: this one if it is projected and true to scale there, else the
    /// local zone.
    /// </summary>
    public Crs MetricFrameAt(Point2 point)
    {
        using var toDegrees = new Proj(this, Wgs84);
        double step = IsGeographic ? 0 : 100 / MetresPerUnit;
        Point2[] probes = [point, point + new Point2(step, 0), point + new Point2(0, step)];
        toDegrees.Apply(probes);
        if (!probes[0].IsFinite || Math.Abs(probes[0].Y) > 90)
        {
            throw new GdalException(
                $"the position {point} does not exist in {Name}; the data's coordinate system is probably "
                    + "declared wrongly"
            );
        }

        bool trueToScale =
            IsProjected && probes[1..].All(probe => Math.Abs(MetresFromFirst(probe) / 100 - 1) < MostScaleError);
        return trueToScale ? this : LocalZone(probes[0]);

        // On a sphere of the mean radius, which is within 0.6 % of the ellipsoid's curvature.
        double MetresFromFirst(Point2 lonLat) => (Ellipsoid.Up(lonLat) - Ellipsoid.Up(probes[0])).Length * 6_371_000;
    }

    public bool IsSameAs(Crs other)
    {
        if (Wkt == other.Wkt)
        {
            return true;
        }

        using CrsHandle first = Open(Wkt),
            second = Open(other.Wkt);
        return CrsApi.OSRIsSame(first, second) != 0;
    }

    /// <summary>
    /// The transform into another system, for use in and around <paramref name="area"/>, which is in this one.
    /// </summary>
    public Transform To(Crs target, Box area) =>
        IsSameAs(target) ? AffineTransform.Identity : new Projection(this, target, area);

    /// <summary>
    /// The same, for looking into data that covers <paramref name="extent"/> of the target system: longitudes come out
    /// as that data counts them.
    /// </summary>
    public Transform Into(Crs target, Box area, Box extent)
    {
        bool isPastAntimeridian = RunsPast180(extent) || (IsGeographic && RunsPast180(area));
        var plain = To(target, area);
        return target.IsGeographic && isPastAntimeridian ? plain.Then(new Unwrapping(extent.Centre.X)) : plain;

        static bool RunsPast180(Box box) => !box.IsEmpty && (box.MinX < -180 || box.MaxX > 180);
    }

    public override string ToString() => Name;

    /// <summary>Null for no system, and for the placeholders that GeoPackage and GeoTIFF use to say so.</summary>
    internal static Crs? From(nint handle)
    {
        var crs = handle == 0 ? null : new Crs(handle);
        return
            crs is { IsGeographic: true } or { IsProjected: true }
            && !crs.Name.StartsWith("Undefined ", StringComparison.OrdinalIgnoreCase)
            ? crs
            : null;
    }

    internal static CrsHandle Open(string text)
    {
        GdalLibrary.Start();
        var handle = CrsApi.OSRNewSpatialReference(0);
        CoreApi.CPLErrorReset();
        Ensure.Success(
            CrsApi.OSRSetFromUserInput(handle, text),
            $"'{(text.Length > 60 ? text[..60] + "…" : text)}' is not a known coordinate system, such as EPSG:32632"
        );
        CrsApi.OSRSetAxisMappingStrategy(handle, CrsApi.EastNorthOrder);
        return handle;
    }

    /// <summary>The older dialect, which ProjNet reads. Null when the system has no such form.</summary>
    internal string? Wkt1()
    {
        using var handle = Open(Wkt);
        return Export(handle.DangerousGetHandle(), "WKT1");
    }

    private static string? Export(nint handle, string format)
    {
        int code = CrsApi.OSRExportToWktEx(handle, out nint text, [$"FORMAT={format}", "MULTILINE=NO", null]);
        string wkt = NativeText.Of(text);
        CoreApi.VSIFree(text);
        return code == 0 ? wkt : null;
    }
}
