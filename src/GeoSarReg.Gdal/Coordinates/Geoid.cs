using GeoSarReg.Gdal.Native;
using GeoSarReg.Mapping;

namespace GeoSarReg.Gdal;

/// <summary>A global geoid, from PROJ's grid of it. Safe to use from several threads.</summary>
public sealed class Geoid : IDisposable
{
    /// <summary>
    /// South of India every geoid is over 100 m below the ellipsoid. Without its grid, PROJ answers zero there and
    /// reports no error.
    /// </summary>
    private static readonly Point2 Hollow = new(78.5, 4.5);

    private readonly TransformationHandle handle;

    private Geoid(string name, int code, string grid)
    {
        Name = name;
        using CrsHandle from = Crs.Open($"EPSG:4326+{code}"),
            to = Crs.Open("EPSG:4979");
        handle = CrsApi.OCTNewCoordinateTransformation(from, to);
        if (handle.IsInvalid || !(HeightAt(Hollow) < -50))
        {
            handle.Dispose();
            CoreApi.CPLErrorReset();
            throw new GdalException(
                $"PROJ lacks the grid of the {name} geoid; install it with `projsync --file {grid}`"
            );
        }
    }

    public string Name { get; }

    /// <exception cref="GdalException">The grid is not installed.</exception>
    public static Geoid Egm96() => new("EGM96", 5773, "us_nga_egm96_15.tif");

    /// <inheritdoc cref="Egm96"/>
    public static Geoid Egm2008() => new("EGM2008", 3855, "us_nga_egm08_25.tif");

    /// <summary>Metres above the WGS 84 ellipsoid; NaN for a place that does not exist.</summary>
    public double HeightAt(Point2 lonLat)
    {
        if (!lonLat.IsFinite)
        {
            return double.NaN;
        }

        var (x, y, z) = (Math.IEEERemainder(lonLat.X, 360), lonLat.Y, 0.0);
        lock (handle)
        {
            _ = CrsApi.OCTTransformEx(handle, 1, ref x, ref y, ref z, out int succeeded);
            return succeeded != 0 && double.IsFinite(z) ? z : double.NaN;
        }
    }

    public void Dispose() => handle.Dispose();
}
