using System.Numerics;
using System.Numerics.Tensors;
using GeoSarReg.Gdal.Native;
using GeoSarReg.Imaging;
using static GeoSarReg.Gdal.Native.RasterApi;

namespace GeoSarReg.Gdal;

/// <summary>Reads windows of a file as planes, turning every kind of no-data into NaN.</summary>
internal sealed unsafe class DatasetReader : IImage, IDisposable
{
    /// <summary>
    /// Files often declare −3.4e38 and store the lowest float, or the reverse. No measurement is this large.
    /// </summary>
    private const float Huge = 3.4e38f;

    /// <summary>
    /// The usual fill of floating-point rasters, whose declaration many conversions lose. No measurement hits it
    /// exactly.
    /// </summary>
    private const float UsualFill = -9999;

    private readonly string path;
    private readonly RasterLayout layout;
    private readonly int[] bandNumbers;
    private readonly DatasetPool pool;
    private readonly bool ignoresAlpha;

    public DatasetReader(string path, DatasetHandle dataset, RasterLayout layout, int[] bandNumbers)
    {
        (this.path, this.layout, this.bandNumbers, pool) = (path, layout, bandNumbers, new(dataset));
        OpenedAs = dataset.OpenedAs!;
        (Width, Height) = (GDALGetRasterXSize(dataset), GDALGetRasterYSize(dataset));
        ignoresAlpha = AlphaBands.HidesData(dataset, bandNumbers);
    }

    public int Width { get; }

    public int Height { get; }

    public int PlaneCount => layout.PlaneCount;

    public string OpenedAs { get; }

    public bool Shows(RasterLayout other) => ReferenceEquals(other.Bands, layout.Bands) && other.Type == layout.Type;

    public Plane[] Read(Window window) => Clipped.Read(this, window, inside => pool.Read(inside, PlaneCount, Read));

    public void Dispose() => pool.Dispose();

    /// <summary>Sets the no-data value, infinities and absurdly large values to NaN.</summary>
    private static void Invalidate(Span<float> values, float noData)
    {
        int i = 0;
        for (; i + Vector<float>.Count <= values.Length; i += Vector<float>.Count)
        {
            var v = new Vector<float>(values[i..]);
            var bad = Vector.Equals(v, new(noData)) | Vector.GreaterThanOrEqual(Vector.Abs(v), new Vector<float>(Huge));
            Vector.ConditionalSelect(bad, new Vector<float>(float.NaN), v).CopyTo(values[i..]);
        }

        for (; i < values.Length; i++)
        {
            values[i] = values[i] == noData || Math.Abs(values[i]) >= Huge ? float.NaN : values[i];
        }
    }

    private Plane[] Read(DatasetHandle dataset, Window window)
    {
        List<Plane> planes = [];
        foreach (var (number, band) in bandNumbers.Zip(layout.Bands))
        {
            nint handle = GDALGetRasterBand(dataset, number);
            Plane[] parts = layout.IsComplex ? ReadComplex(handle, window, band.NoData) : [ReadPlane(handle, window)];
            if (layout.Type != PixelType.Byte && LayoutReader.IsSignedByte(handle))
            {
                foreach (ref float value in parts[0].Values)
                {
                    value = (sbyte)(byte)value == band.NoData ? float.NaN : (sbyte)(byte)value;
                }
            }

            int flags = GDALGetMaskFlags(handle);
            if (ignoresAlpha && (flags & MaskAlpha) != 0)
            {
                flags = MaskAllValid;
            }

            // A 32-bit or 64-bit no-data value need not survive rounding to a float, so GDAL compares those.
            bool byValue =
                flags == MaskNoData
                && (layout.IsComplex || layout.Type is not (PixelType.UInt32 or PixelType.Int32 or PixelType.Float64));
            using var mask = flags == MaskAllValid || byValue ? null : ReadPlane(GDALGetMaskBand(handle), window);
            float noData =
                layout.IsComplex ? float.NaN
                : byValue ? (float)(band.NoData ?? double.NaN)
                : flags == MaskAllValid && !layout.IsInteger ? UsualFill
                : float.NaN;
            foreach (var part in parts)
            {
                var values = part.Values;
                Invalidate(values, noData);
                var valid = mask is null ? [] : mask.Values;
                for (int i = 0; i < valid.Length; i++)
                {
                    values[i] = valid[i] == 0 ? float.NaN : values[i];
                }

                if (band.Scale != 1 || band.Offset != 0)
                {
                    TensorPrimitives.Multiply(values, (float)band.Scale, values);
                    TensorPrimitives.Add(values, (float)band.Offset, values);
                }
            }

            planes.AddRange(parts);
        }

        return [.. planes];
    }

    private Plane ReadPlane(nint band, Window window, bool complex = false)
    {
        var plane = Plane.Rent(window.Width * (complex ? 2 : 1), window.Height);
        CoreApi.CPLErrorReset();
        fixed (float* buffer = plane.Values)
        {
            int type = (int)(complex ? PixelType.CFloat32 : PixelType.Float32);
            var (x, y, width, height) = window;
            int code = GDALRasterIO(band, RasterApi.Read, x, y, width, height, buffer, width, height, type, 0, 0);
            if (code != 0)
            {
                throw new GdalException(
                    $"{Ensure.Error($"the pixels of '{path}' cannot be read").Message}; the file is "
                        + "probably cut off or damaged, so fetch it again"
                );
            }
        }

        return plane;
    }

    /// <summary>
    /// A complex pixel has no data only when its real part is the no-data value and its imaginary part is that or zero.
    /// </summary>
    private Plane[] ReadComplex(nint band, Window window, double? noData)
    {
        using var both = ReadPlane(band, window, complex: true);
        var real = Plane.Rent(window.Width, window.Height);
        var imaginary = Plane.Rent(window.Width, window.Height);
        Span<float> pairs = both.Values,
            re = real.Values,
            im = imaginary.Values;
        float missing = (float)(noData ?? double.NaN);
        for (int i = 0; i < re.Length; i++)
        {
            float a = pairs[2 * i],
                b = pairs[2 * i + 1];
            (re[i], im[i]) =
                (a == missing && (b == 0 || b == missing)) || !float.IsFinite(a + b) ? (float.NaN, float.NaN) : (a, b);
        }

        return [real, imaginary];
    }
}
