using GeoSarReg.Gdal.Native;
using GeoSarReg.Mapping;

namespace GeoSarReg.Gdal;

/// <summary>One direction of a PROJ transformation, through GDAL.</summary>
internal sealed class Proj : IDisposable
{
    private readonly TransformationHandle handle;

    public Proj(Crs source, Crs target)
    {
        using CrsHandle from = Crs.Open(source.Wkt),
            to = Crs.Open(target.Wkt);
        handle = Ensure.Valid(
            CrsApi.OCTNewCoordinateTransformation(from, to),
            $"there is no transformation from {source} to {target}"
        );
    }

    /// <summary>
    /// Transforms in place. The call's own result changed meaning in GDAL 3.11, so only each point's flag is read.
    /// </summary>
    public void Apply(Span<Point2> points)
    {
        double[] x = new double[points.Length],
            y = new double[points.Length];
        int[] succeeded = new int[points.Length];
        for (int i = 0; i < points.Length; i++)
        {
            (x[i], y[i]) = points[i].IsFinite ? points[i] : default;
        }

        lock (handle)
        {
            _ = CrsApi.OCTTransformEx(handle, points.Length, x, y, 0, succeeded);
        }

        CoreApi.CPLErrorReset();
        for (int i = 0; i < points.Length; i++)
        {
            points[i] =
                succeeded[i] != 0 && points[i].IsFinite && double.IsFinite(x[i] + y[i])
                    ? new(x[i], y[i])
                    : Point2.Undefined;
        }
    }

    /// <summary>Transforms one of GDAL's geometries in place, and returns GDAL's error code.</summary>
    public int Apply(nint geometry)
    {
        lock (handle)
        {
            return VectorApi.OGR_G_Transform(geometry, handle);
        }
    }

    public void Dispose() => handle.Dispose();
}
