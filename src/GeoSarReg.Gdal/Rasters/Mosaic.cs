using GeoSarReg.Imaging;
using GeoSarReg.Mapping;

namespace GeoSarReg.Gdal;

/// <summary>
/// Tiles as one image, on the grid of the finest. Those that lie on that grid are copied and the others resampled.
/// Where they overlap, the last one with data shows.
/// </summary>
internal sealed class Mosaic : IImage
{
    /// <summary>A tile this close to the grid, in pixels, is off only by the rounding of its header.</summary>
    private const double OnGrid = 0.01;

    private readonly (Window Place, Lazy<IImage> Pixels)[] pieces;

    private Mosaic((Window Place, Lazy<IImage> Pixels)[] pieces, int planeCount)
    {
        this.pieces = pieces;
        Width = pieces.Max(piece => piece.Place.Right);
        Height = pieces.Max(piece => piece.Place.Bottom);
        PlaneCount = planeCount;
    }

    public int Width { get; }

    public int Height { get; }

    public int PlaneCount { get; }

    /// <exception cref="GdalException">The tiles do not belong together.</exception>
    public static Raster Open(string name, IReadOnlyList<Tile> tiles)
    {
        foreach (var tile in tiles)
        {
            CheckAlike(tile, tiles[0]);
        }

        var finest = tiles.Where(tiles[0].SharesCrsWith).MinBy(tile => tile.Place.GeoTransform!.Scale)!;
        Transform[] toGrid = [.. tiles.Select(tile => ToPixelsOf(finest, tile))];
        Window[] places = [.. tiles.Zip(toGrid, PlaceOf)];
        var origin = new Point2(places.Min(place => place.X), places.Min(place => place.Y));
        var layout = CommonLayout(tiles) with
        {
            Georeferencing = new()
            {
                GeoTransform = AffineTransform.Translation(origin).Then(finest.Place.GeoTransform!),
                Crs = finest.Place.Crs,
            },
        };
        return OpenRasters.Assemble(
            parts =>
            {
                var pieces = tiles.Select(
                    (tile, i) =>
                        (
                            places[i].Offset(-(int)origin.X, -(int)origin.Y),
                            new Lazy<IImage>(() => OnPlace(parts.Keep(Raster.Open(tile.Path)), toGrid[i], places[i]))
                        )
                );
                return new(new Mosaic([.. pieces], layout.PlaneCount), layout, name);
            },
            tiles.SelectMany(tile => tile.Files)
        );
    }

    public Plane[] Read(Window window)
    {
        var planes = Clipped.Blank(window, PlaneCount);
        foreach (var (place, pixels) in pieces)
        {
            var shared = place.Intersect(window);
            if (shared.IsEmpty)
            {
                continue;
            }

            using var part = new PlaneSet(pixels.Value.Read(shared.Offset(-place.X, -place.Y)));
            for (int i = 0; i < planes.Length; i++)
            {
                PasteValues(part.Planes[i], planes[i], shared.X - window.X, shared.Y - window.Y);
            }
        }

        return planes;
    }

    private static void PasteValues(Plane from, Plane to, int left, int top)
    {
        for (int y = 0; y < from.Height; y++)
        {
            var source = from.Row(y);
            var target = to.Row(top + y)[left..];
            for (int x = 0; x < source.Length; x++)
            {
                target[x] = float.IsNaN(source[x]) ? target[x] : source[x];
            }
        }
    }

    private static void CheckAlike(Tile tile, Tile first)
    {
        if (tile.Place.GeoTransform is null)
        {
            throw new GdalException($"the tile '{tile.Path}' is not on a map grid; leave it out, or geocode it");
        }

        if (DifferenceBetween(tile, first) is { } difference)
        {
            throw new GdalException(
                $"the tiles '{first.Path}' and '{tile.Path}' differ in their {difference}; name only tiles of "
                    + "one product"
            );
        }
    }

    private static string? DifferenceBetween(Tile tile, Tile first)
    {
        var (own, usual) = (tile.Layout, first.Layout);
        if (own.PlaneCount != usual.PlaneCount || own.IsComplex != usual.IsComplex)
        {
            return "bands";
        }

        if (!(own.Bands[0].Palette ?? []).SequenceEqual(usual.Bands[0].Palette ?? []))
        {
            return "palette";
        }

        if ((tile.Place.Crs is null) != (first.Place.Crs is null))
        {
            return "coordinate system, which one of them lacks";
        }

        if (
            !tile.SharesCrsWith(first)
            && VerticalCrs.Split(tile.Place.Crs!).Vertical != VerticalCrs.Split(first.Place.Crs!).Vertical
        )
        {
            return "vertical datum";
        }

        return UnitOf(own) == UnitOf(usual) ? null : "unit";

        // Heights are in metres unless a file says otherwise.
        static string UnitOf(RasterLayout layout) =>
            layout.Bands[0].Unit.ToLowerInvariant() is var unit && unit is "m" or "metre" or "meter" ? "" : unit;
    }

    /// <summary>The first tile's, or floating point if the tiles store their values in different ways.</summary>
    private static RasterLayout CommonLayout(IReadOnlyList<Tile> tiles)
    {
        var first = tiles[0].Layout;
        if (tiles.All(tile => tile.Layout.Type == first.Type && Scales(tile.Layout).SequenceEqual(Scales(first))))
        {
            return first;
        }

        return first with
        {
            Type = first.IsComplex ? PixelType.CFloat32 : PixelType.Float32,
            Bands = [.. first.Bands.Select(band => band with { NoData = null, Scale = 1, Offset = 0 })],
        };

        static IEnumerable<(double, double)> Scales(RasterLayout layout) =>
            layout.Bands.Select(band => (band.Scale, band.Offset));
    }

    /// <summary>Tiles on both sides of the antimeridian become neighbours.</summary>
    private static Transform ToPixelsOf(Tile grid, Tile tile)
    {
        var toCrs = tile.SharesCrsWith(grid)
            ? AffineTransform.Identity
            : tile.Place.Crs!.To(grid.Place.Crs!, tile.Cover);
        var centre = toCrs.Apply(tile.Cover.Centre);
        if (!centre.IsFinite)
        {
            throw new GdalException($"the tile '{tile.Path}' does not exist in {grid.Place.Crs}; leave it out");
        }

        double turns = grid.Place.Crs is { IsGeographic: true }
            ? Math.Round((grid.Cover.Centre.X - centre.X) / 360)
            : 0;
        return tile
            .Place.GeoTransform!.Then(toCrs)
            .Then(AffineTransform.Translation(new(360 * turns, 0)))
            .Then(grid.Place.GeoTransform!.Inverse());
    }

    private static Window PlaceOf(Tile tile, Transform toGrid)
    {
        var box = toGrid.Cover(new(0, 0, tile.Bounds.Width, tile.Bounds.Height)).Grow(-OnGrid);
        return Window.Covering(box.MinX, box.MinY, box.MaxX, box.MaxY);
    }

    private static IImage OnPlace(Raster tile, Transform toGrid, Window place)
    {
        var toTile = AffineTransform.Translation(new(place.X, place.Y)).Then(toGrid.Inverse());
        var probes = new Box(0, 0, tile.Width, tile.Height).Grid(3);
        if (probes.All(pixel => (toTile.Apply(pixel) - pixel).Length <= OnGrid))
        {
            return tile.Pixels;
        }

        bool canBlend = tile.Layout.Bands[0].Palette is null && !tile.Layout.IsComplex;
        var resampling = canBlend ? Resampling.Bilinear : Resampling.Nearest;
        return new WarpedImage(tile.Pixels, place.Width, place.Height, (x, y) => toTile.Apply(new(x, y)), resampling);
    }
}
