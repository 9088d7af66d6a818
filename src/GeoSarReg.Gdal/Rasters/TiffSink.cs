using System.Numerics;
using System.Numerics.Tensors;
using GeoSarReg.Gdal.Native;
using GeoSarReg.Imaging;
using static GeoSarReg.Gdal.Native.RasterApi;

namespace GeoSarReg.Gdal;

/// <summary>Stores planes in a tiled, band-interleaved GeoTIFF. Whole blocks bypass GDAL's cache.</summary>
internal sealed unsafe class TiffSink(DatasetHandle dataset, RasterLayout layout, string what) : IImageSink
{
    public const int BlockSide = 256;

    private readonly Window bounds = new(0, 0, GDALGetRasterXSize(dataset), GDALGetRasterYSize(dataset));
    private readonly double? noData = LayoutWriter.NoDataOf(layout);
    private readonly byte[] block = new byte[BlockSide * BlockSide * GDALGetDataTypeSizeBytes((int)layout.Type)];

    /// <summary>Windows that were written before the first gap made a mask necessary.</summary>
    private readonly List<Window> unmasked = [];
    private nint mask;

    public void Write(Window window, Plane[] planes)
    {
        CoreApi.CPLErrorReset();
        if (noData is null)
        {
            WriteMask(window, planes);
        }

        int parts = layout.IsComplex ? 2 : 1;
        foreach (var (index, band) in layout.Bands.Index())
        {
            var values = planes[(index * parts)..((index + 1) * parts)];
            Array.ForEach(values, plane => Encode(plane.Values, band));
            Store(GDALGetRasterBand(dataset, index + 1), layout.Type, window, values);
        }

        Ensure.NoError(what);
    }

    /// <summary>
    /// GDAL rounds in the source's precision, which would move odd floats above 2²³, so 32-bit integers go by way of
    /// doubles.
    /// </summary>
    private static void Convert(ReadOnlySpan<float> row, byte* to, PixelType type, int stride)
    {
        if (type is PixelType.Int32 or PixelType.UInt32)
        {
            double* wide = stackalloc double[BlockSide];
            TensorPrimitives.ConvertChecked(row, new Span<double>(wide, BlockSide));
            GDALCopyWords(wide, (int)PixelType.Float64, sizeof(double), to, (int)type, stride, row.Length);
            return;
        }

        fixed (float* from = row)
        {
            GDALCopyWords(from, (int)PixelType.Float32, sizeof(float), to, (int)type, stride, row.Length);
        }
    }

    /// <summary>
    /// Undoes scale and offset, and puts the no-data value for NaN. A real value that would be stored as no-data is
    /// moved by the least step.
    /// </summary>
    private void Encode(Span<float> values, Band band)
    {
        if (band.Scale != 1 || band.Offset != 0)
        {
            TensorPrimitives.Subtract(values, (float)band.Offset, values);
            TensorPrimitives.Divide(values, (float)band.Scale, values);
        }

        float missing = (float)(noData ?? 0);
        if (float.IsNaN(missing))
        {
            return;
        }

        if (layout.IsInteger)
        {
            var (least, most) = layout.Type switch
            {
                PixelType.Byte => (0, byte.MaxValue),
                PixelType.UInt16 => (0, ushort.MaxValue),
                PixelType.Int16 => (short.MinValue, short.MaxValue),
                PixelType.UInt32 => (0, float.MaxValue),
                _ => (float.MinValue, float.MaxValue),
            };
            TensorPrimitives.Round(values, MidpointRounding.AwayFromZero, values);
            TensorPrimitives.Max(values, least, values);
            TensorPrimitives.Min(values, most, values);
        }

        float moved =
            noData is null || layout.IsComplex ? missing
            : layout.IsInteger ? missing + (missing > 0 ? -1 : 1)
            : float.BitIncrement(missing);
        int i = 0;
        for (; i + Vector<float>.Count <= values.Length; i += Vector<float>.Count)
        {
            var v = new Vector<float>(values[i..]);
            var kept = Vector.ConditionalSelect(Vector.Equals(v, new(missing)), new Vector<float>(moved), v);
            Vector.ConditionalSelect(Vector.Equals(v, v), kept, new Vector<float>(missing)).CopyTo(values[i..]);
        }

        for (; i < values.Length; i++)
        {
            values[i] =
                float.IsNaN(values[i]) ? missing
                : values[i] == missing ? moved
                : values[i];
        }
    }

    private void WriteMask(Window window, Plane[] planes)
    {
        using var valid = Plane.Filled(window.Width, window.Height, 255);
        var flags = valid.Values;
        foreach (var plane in planes)
        {
            var values = plane.Values;
            for (int i = 0; i < values.Length; i++)
            {
                flags[i] = float.IsNaN(values[i]) ? 0 : flags[i];
            }
        }

        if (mask == 0 && flags.Contains(0))
        {
            Ensure.Success(GDALCreateDatasetMaskBand(dataset, MaskPerDataset), what);
            mask = GDALGetMaskBand(GDALGetRasterBand(dataset, 1));
            foreach (var earlier in unmasked)
            {
                using var full = Plane.Filled(earlier.Width, earlier.Height, 255);
                Store(mask, PixelType.Byte, earlier, [full]);
            }
        }

        if (mask == 0)
        {
            unmasked.Add(window);
        }
        else
        {
            Store(mask, PixelType.Byte, window, [valid]);
        }
    }

    /// <param name="parts">One plane, or a complex band's two.</param>
    private void Store(nint band, PixelType type, Window window, Plane[] parts)
    {
        int size = GDALGetDataTypeSizeBytes((int)type);
        var partType = type switch
        {
            PixelType.CInt16 => PixelType.Int16,
            PixelType.CInt32 => PixelType.Int32,
            PixelType.CFloat32 => PixelType.Float32,
            PixelType.CFloat64 => PixelType.Float64,
            _ => type,
        };
        int left = window.X / BlockSide * BlockSide,
            top = window.Y / BlockSide * BlockSide;
        var aligned = new Window(left, top, window.Right - left, window.Bottom - top);
        foreach (var corner in aligned.Tiles(BlockSide, BlockSide))
        {
            var whole = (corner with { Width = BlockSide, Height = BlockSide }).Intersect(bounds);
            var piece = whole.Intersect(window);
            if (piece.Area < BlockSide * BlockSide)
            {
                Array.Clear(block);
            }

            fixed (byte* buffer = block)
            {
                for (int row = 0; row < piece.Height * parts.Length; row++)
                {
                    int y = row / parts.Length,
                        part = row % parts.Length;
                    Convert(
                        parts[part].Row(piece.Y - window.Y + y).Slice(piece.X - window.X, piece.Width),
                        buffer + y * BlockSide * size + part * size / 2,
                        partType,
                        size
                    );
                }

                Ensure.Success(
                    piece == whole
                        ? GDALWriteBlock(band, piece.X / BlockSide, piece.Y / BlockSide, buffer)
                        : GDALRasterIO(
                            band,
                            RasterApi.Write,
                            piece.X,
                            piece.Y,
                            piece.Width,
                            piece.Height,
                            buffer,
                            piece.Width,
                            piece.Height,
                            (int)type,
                            size,
                            BlockSide * size
                        ),
                    what
                );
            }
        }
    }
}
