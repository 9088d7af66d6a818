using GeoSarReg.Gdal;
using GeoSarReg.Imaging;

namespace GeoSarReg.Sdk;

/// <summary>How a raster's bands lie in its planes.</summary>
internal static class BandPlanes
{
    public static int[] PlanesOf(this Raster raster, int band) =>
        raster.Layout.IsComplex ? [2 * band, 2 * band + 1] : [band];

    /// <summary>What a stored zero reads as.</summary>
    public static float BlankOf(this Raster raster, int plane) =>
        (float)raster.Layout.Bands[raster.Layout.IsComplex ? plane / 2 : plane].Offset;

    /// <summary>The pixels of some bands, in the order given.</summary>
    public static IImage PixelsOf(this Raster raster, IEnumerable<int> bands) =>
        ImagePlanes.Of(raster.Pixels, [.. bands.SelectMany(raster.PlanesOf)]);

    /// <summary>Some bands as a raster. Red, green and blue are a colour only together.</summary>
    public static Raster WithBands(this Raster raster, int[] bands)
    {
        var pixels = raster.PixelsOf(bands);
        if (pixels == raster.Pixels)
        {
            return raster;
        }

        Band[] kept = [.. bands.Select(band => raster.Layout.Bands[band] with { Colour = BandColour.None })];
        return raster.With(pixels, raster.Layout with { Bands = kept });
    }

    /// <summary>Another view of the same files, which closes them when it is disposed of.</summary>
    public static Raster With(this Raster raster, IImage pixels, RasterLayout layout) =>
        new Raster(pixels, layout, raster.Name).Owning(raster, raster.Files);

    /// <summary>Joins images that each hold some of the planes, and puts those in their order.</summary>
    /// <param name="places">For each plane of the parts in turn, a number by which it is sorted.</param>
    public static IImage InOrder(IReadOnlyList<IImage> parts, IEnumerable<int> places) =>
        ImagePlanes.Of(
            ImagePlanes.Joined(parts),
            [.. places.Index().OrderBy(plane => plane.Item).Select(plane => plane.Index)]
        );
}
