using GeoSarReg.Gdal;
using GeoSarReg.Mapping;
using NetTopologySuite.Geometries;

namespace GeoSarReg.Sdk;

/// <summary>
/// Writes a registration's tie points, in the reference's CRS, for a person to correct and give to <c>geocode
/// --gcps</c>.
/// </summary>
public static class TiePointWriter
{
    /// <summary>Throws if the extension names no format that <see cref="Write"/> knows.</summary>
    public static void Check(string path)
    {
        if (
            Path.GetExtension(path).ToUpperInvariant()
            is not (".POINTS" or ".CSV" or ".VRT" or ".GPKG" or ".GEOJSON" or ".SHP")
        )
        {
            throw new InputException(
                $"'{path}' has no extension of a control-point format; use .points, .csv, .gpkg or .vrt"
            );
        }
    }

    /// <summary>
    /// A warning for where QGIS's Georeferencer mishandles any points on such an image, its own included; else null.
    /// </summary>
    public static string? Caveat(string path, Georeferencing image) =>
        Path.GetExtension(path).ToUpperInvariant() is not ".POINTS"
            ? null
            : image switch
            {
                { GeoTransform: { B: not 0 } or { D: not 0 } } =>
                    "the image's geotransform is rotated, so QGIS's Georeferencer will show these points "
                        + "rightly but warp the image wrongly; correct them there, and warp with geocode --gcps",
                { GeoTransform: null, IsPlaced: true } =>
                    "the image has control points of its own, so QGIS's Georeferencer will not show these "
                        + "points on it; to correct them there, open a copy without georeferencing",
                _ => null,
            };

    /// <summary>Outliers are written as disabled, except in a VRT, which cannot say so and leaves them out.</summary>
    public static void Write(string path, Registration registration)
    {
        Check(path);
        var crs = registration.PointCrs();
        var toReference = registration.FrameTo(crs);
        TiePoint[] points =
        [
            .. registration.TiePoints.Select(point => point with { Ground = toReference.Apply(point.Ground) }),
        ];
        switch (Path.GetExtension(path).ToUpperInvariant())
        {
            case ".POINTS":
                var rows = points.Select(point => QgisRow(point, registration.Image));
                File.WriteAllText(
                    path,
                    $"#CRS: {crs?.Wkt}\nmapX,mapY,sourceX,sourceY,enable,dX,dY,residual\n{string.Concat(rows)}"
                );
                break;
            case ".CSV":
                Table.Write(path, ["pixel", "line", "x", "y", "enable", "residual"], points.Select(CsvRow));
                break;
            case ".VRT":
                string image = registration.Image.Path
                    ?? throw new InputException(
                        $"'{Path.GetFileName(path)}' cannot refer to an image that is not a file; use "
                            + ".points, .csv or .gpkg"
                    );
                CheckShownByGdal(image, registration);
                var used = points
                    .Where(point => point.Used)
                    .Select(point => new ControlPoint(point.Pixel, point.Ground));
                RasterWriter.WriteVrt(path, image, new() { ControlPoints = [.. used], Crs = crs });
                break;
            default:
                VectorWriter.Write(path, new Layer("tie_points", crs, [.. points.Select(AsFeature)]));
                break;
        }
    }

    /// <summary>
    /// A VRT shows what GDAL reads, which for a product of bursts is not the image that was registered.
    /// </summary>
    private static void CheckShownByGdal(string path, Registration registration)
    {
        using var shown = Raster.Open(path);
        if ((shown.Width, shown.Height) != (registration.Image.Width, registration.Image.Height))
        {
            throw new InputException(
                $"a VRT would show other pixels of '{path}' than were registered; use .points, .csv or .gpkg"
            );
        }
    }

    /// <summary>
    /// QGIS gives a source position in the image's own map coordinates, or else as column and minus row.
    /// </summary>
    private static string QgisRow(TiePoint point, ImageFile image)
    {
        var ground = point.Ground;
        var residual = point.Residual;
        var source = image.GeoTransform?.Apply(point.Pixel) ?? point.Pixel with { Y = -point.Pixel.Y };
        string position = FormattableString.Invariant($"{ground.X:R},{ground.Y:R},{source.X:R},{source.Y:R}");
        string error = FormattableString.Invariant($"{residual.X:F4},{-residual.Y:F4},{residual.Length:F4}");
        return $"{position},{(point.Used ? 1 : 0)},{error}\n";
    }

    private static object[] CsvRow(TiePoint point) =>
        [
            point.Pixel.X,
            point.Pixel.Y,
            point.Ground.X,
            point.Ground.Y,
            point.Used ? 1 : 0,
            Math.Round(point.Residual.Length, 4),
        ];

    private static Feature AsFeature(TiePoint point) =>
        new(
            new Point(point.Ground.X, point.Ground.Y),
            ("pixel", point.Pixel.X),
            ("line", point.Pixel.Y),
            ("enable", point.Used ? 1L : 0L),
            ("residual", point.Residual.Length)
        );
}
