using GeoSarReg.Imaging;
using GeoSarReg.Mapping;

namespace GeoSarReg.Gdal;

/// <summary>
/// What a tile's header says. Its file is closed again, since most tiles of a large set are never read.
/// </summary>
internal sealed record Tile(string Path, Window Bounds, RasterLayout Layout, IReadOnlyList<string> Files)
{
    public Georeferencing Place => Layout.Georeferencing;

    /// <summary>In its own coordinate system; empty without a geotransform.</summary>
    public Box Cover { get; } =
        Layout.Georeferencing.GeoTransform?.Cover(new(0, 0, Bounds.Width, Bounds.Height)) ?? Box.Empty;

    public static Tile Read(string path)
    {
        using var raster = Raster.Open(path);
        return new(path, raster.Pixels.Bounds, raster.Layout, raster.Files);
    }

    public bool SharesCrsWith(Tile other) =>
        Place.Crs is null || other.Place.Crs is null
            ? Place.Crs == other.Place.Crs
            : Place.Crs.IsSameAs(other.Place.Crs);
}
