using GeoSarReg.Gdal;
using GeoSarReg.Mapping;

namespace GeoSarReg.Sdk;

/// <summary>
/// Opens a file that was just written, to see whether its format kept its place. GDAL's drivers drop or change what
/// they cannot hold, mostly without a word.
/// </summary>
internal static class ReadBack
{
    /// <summary>Text formats round coordinates by less than this many pixels.</summary>
    private const double Tolerance = 0.1;

    /// <summary>What the file lost, as the end of a sentence about it; null if nothing.</summary>
    /// <exception cref="InputException">It would show the pixels in another place.</exception>
    public static string? Loss(string file, string name, Raster written)
    {
        var meant = written.Layout.Georeferencing;
        if (!meant.IsPlaced && !meant.IsPlacedByModel)
        {
            return null;
        }

        using var raster = TryOpen(file);
        if (raster is null || !raster.Layout.Georeferencing.IsPlaced)
        {
            return "cannot hold its georeferencing; write a GeoTIFF to keep it";
        }

        // A format of web tiles converts the raster to its own grid.
        var found = raster.Layout.Georeferencing;
        if (raster.Pixels.Bounds != written.Pixels.Bounds)
        {
            return null;
        }

        var corners = new Box(0, 0, raster.Width, raster.Height).Grid(2);
        if (found.GeoTransform is { } grid && !HasCorners(grid, meant.GeoTransform, corners))
        {
            throw new InputException(
                $"the format of '{name}' cannot hold this georeferencing, and would show the pixels in the "
                    + "wrong place; write a GeoTIFF"
            );
        }

        return meant.Crs is null || KeepsCrs(meant, found) ? null : LostCrs(meant.Crs, "a GeoTIFF");
    }

    /// <summary>The same for vector layers, which a format may also convert to degrees.</summary>
    public static string? Loss(string file, IReadOnlyList<Layer> written)
    {
        if (written.FirstOrDefault(layer => !layer.Extent.IsEmpty) is not { } layer)
        {
            return null;
        }

        using var data = VectorData.TryOpen(file);
        var found = data?.Layers.Select(each => each.Crs).FirstOrDefault(crs => crs is not null);
        return (layer.Crs, found) switch
        {
            ({ } meant, null) => LostCrs(meant, "a GeoPackage"),
            (null, { } taken) =>
                $"has coordinates with no coordinate system, which other programs will take for {taken}; "
                    + "write a GeoPackage",
            _ => null,
        };
    }

    private static string LostCrs(Crs crs, string better) =>
        $"cannot hold its coordinate system, {crs}; write {better} to keep it";

    private static Raster? TryOpen(string file)
    {
        try
        {
            return Raster.Open(file);
        }
        catch (GdalException)
        {
            // GDAL writes some formats that it cannot read.
            return null;
        }
    }

    /// <summary>In any order, since a format may store the rows from the bottom up.</summary>
    private static bool HasCorners(AffineTransform found, AffineTransform? meant, Point2[] corners) =>
        meant is not null
        && corners.All(corner =>
            corners.Any(other => (meant.ApplyInverse(found.Apply(corner)) - other).Length < Tolerance)
        );

    /// <summary>A format may describe the same system in other words.</summary>
    private static bool KeepsCrs(Georeferencing meant, Georeferencing found)
    {
        if (found.Crs is null || meant.GeoTransform is not { } grid)
        {
            return found.Crs is not null;
        }

        return found.Crs.IsAlike(meant.Crs!, grid, Tolerance);
    }
}
