using GeoSarReg.Gdal.Native;
using static GeoSarReg.Gdal.Native.RasterApi;

namespace GeoSarReg.Gdal;

/// <summary>One band read in double precision, for coordinates, of which a plane would keep only the metres.</summary>
internal sealed unsafe class PreciseBand(DatasetHandle dataset, nint band, string path) : IDisposable
{
    public int Width { get; } = GDALGetRasterXSize(dataset);

    public int Height { get; } = GDALGetRasterYSize(dataset);

    /// <summary>Null when there is no such raster or band.</summary>
    public static PreciseBand? TryOpen(string path, double number)
    {
        var dataset = Datasets.TryOpen(path, CoreApi.OpenRaster);
        if (dataset is not null && double.IsInteger(number) && number >= 1 && number <= GDALGetRasterCount(dataset))
        {
            return new(dataset, GDALGetRasterBand(dataset, (int)number), path);
        }

        dataset?.Dispose();
        return null;
    }

    /// <summary>With the band's scale and offset, and NaN for no-data.</summary>
    public double[] Row(int y)
    {
        double[] values = new double[Width];
        CoreApi.CPLErrorReset();
        fixed (double* buffer = values)
        {
            int code = GDALRasterIO(band, Read, 0, y, Width, 1, buffer, Width, 1, (int)PixelType.Float64, 0, 0);
            Ensure.Success(code, $"the pixels of '{path}' cannot be read");
        }

        double noData = GDALGetRasterNoDataValue(band, out int declared);
        var (scale, offset) = (GDALGetRasterScale(band, 0), GDALGetRasterOffset(band, 0));
        return Array.ConvertAll(values, value =>
            declared != 0 && value == noData ? double.NaN : value * scale + offset
        );
    }

    public void Dispose() => dataset.Dispose();
}
