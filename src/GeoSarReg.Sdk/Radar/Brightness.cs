using System.Numerics.Tensors;
using GeoSarReg.Gdal;
using GeoSarReg.Imaging;

namespace GeoSarReg.Sdk;

/// <summary>
/// A raster's values as they are to be looked at: a palette's red, green and blue, a complex band's amplitude, and any
/// other band as it is.
/// </summary>
public static class Brightness
{
    /// <summary>Whether the stored values are brightnesses already.</summary>
    public static bool IsStored(RasterLayout layout) =>
        layout is { IsComplex: false, Bands: not [{ Palette: not null }] };

    public static IImage Of(Raster raster) =>
        IsStored(raster.Layout)
            ? raster.Pixels
            : new FilteredImage(
                raster.Pixels,
                0,
                raster.Layout.IsComplex ? raster.Layout.Bands.Count : 3,
                (stored, output, _) =>
                {
                    foreach (var (from, to) in Of(stored, raster.Layout).Zip(output))
                    {
                        to.Paste(from, 0, 0);
                    }
                }
            );

    /// <summary>The same for planes that were read from a raster of this layout. They may be overwritten.</summary>
    public static Plane[] Of(Plane[] stored, RasterLayout layout)
    {
        return IsStored(layout) ? stored
            : layout.IsComplex ? [.. stored.Chunk(2).Select(Amplitude)]
            : [Channel(colour => colour.Red), Channel(colour => colour.Green), Channel(colour => colour.Blue)];

        Plane Channel(Func<Colour, float> pick)
        {
            var (indices, palette) = (stored[0], layout.Bands[0].Palette!);
            return Plane.Generate(indices.Width, indices.Height, (x, y) =>
                indices[x, y] is >= 0 and var index && index < palette.Count ? pick(palette[(int)index]) : float.NaN
            );
        }
    }

    private static Plane Amplitude(Plane[] parts)
    {
        TensorPrimitives.Hypot<float>(parts[0].Values, parts[1].Values, parts[0].Values);
        return parts[0];
    }
}
