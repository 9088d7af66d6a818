using System.Text.RegularExpressions;
using GeoSarReg.Gdal;
using GeoSarReg.Mapping;

namespace GeoSarReg.Sdk;

/// <summary>
/// Reads control points as other tools save them, into GDAL's pixel convention. docs/formats.md lists the forms.
/// </summary>
public static partial class ControlPointReader
{
    private static readonly string[] Pixel = ["pixel", "column", "col"],
        Line = ["line", "row"];
    private static readonly string[] X = ["x", "easting", "lon", "longitude"],
        Y = ["y", "northing", "lat", "latitude"];
    private static readonly string[] Enable = ["enable", "enabled", "used"];

    /// <summary>The enabled points, with their CRS if the file states one.</summary>
    /// <param name="image">
    /// The image that the points are on. QGIS and ArcGIS give positions through its geotransform.
    /// </param>
    /// <exception cref="InputException">
    /// The file is of no known form, has no points, or contradicts itself or the image.
    /// </exception>
    public static Georeferencing Read(string path, ImageFile image) => Read(path, image, warn: null);

    /// <summary>The same, but a few rows of a table that have an empty cell are left out with a warning.</summary>
    public static Georeferencing Read(string path, ImageFile image, Action<string>? warn)
    {
        var found = Path.GetExtension(path).ToUpperInvariant() switch
        {
            ".POINTS" or ".PTS" or ".CSV" or ".TSV" or ".TXT" or "" => FromText(TextFile.Read(path), path, image, warn),
            _ => FromDataset(path),
        };
        if (found.ControlPoints.Count == 0)
        {
            throw new InputException($"'{path}' has no enabled control points; add or enable some");
        }

        var beyond = found.ControlPoints.FirstOrDefault(point =>
            Math.Abs(point.Ground.Y) > 90 || Math.Abs(point.Ground.X) > 360
        );
        if (found.Crs is { IsGeographic: true } && beyond is not null)
        {
            throw new InputException(
                $"'{path}' says that it is in {found.Crs}, but {beyond.Ground} is not in degrees; correct "
                    + "or remove the coordinate system in the file"
            );
        }

        var bounds = new Box(0, 0, image.Width, image.Height).Grow(1);
        var outside = found.ControlPoints.Where(point => !bounds.Contains(point.Pixel)).ToList();
        if (2 * outside.Count >= found.ControlPoints.Count)
        {
            throw new InputException(
                $"most points of '{path}' lie outside the {image.Width} × {image.Height} image, "
                    + $"such as pixel {outside[0].Pixel}; they were probably picked on another image"
            );
        }

        return found;
    }

    private static Georeferencing FromText(string text, string path, ImageFile image, Action<string>? warn)
    {
        if (string.IsNullOrWhiteSpace(text))
        {
            throw new InputException($"'{path}' is empty; save the points again");
        }

        string[] lines = text.ReplaceLineEndings("\n").Split('\n');
        if (Table.Parse(text, path, ["mapX"], ["mapY"]) is { Header.Count: >= 4 } qgis)
        {
            return FromQgis(qgis, lines, path, image, warn);
        }

        if (Table.Parse(text, path, Pixel, Line, X, Y) is { } table)
        {
            return FromCsv(table, path, warn);
        }

        if (text.Contains("; ENVI Image to Map", StringComparison.OrdinalIgnoreCase))
        {
            // ENVI counts pixels from one.
            var points = Numbers(lines, path).Select(n => new ControlPoint(new(n[2] - 1, n[3] - 1), new(n[0], n[1])));
            return new() { ControlPoints = [.. points] };
        }

        // An ArcGIS link table has no header.
        if (Path.GetExtension(path).ToUpperInvariant() is ".TXT" && Numbers(lines, path) is { Count: > 0 } links)
        {
            return FromArcGis(links, image);
        }

        throw new InputException(
            $"'{path}' is not a known kind of control-point file; use a CSV with the columns pixel, line, "
                + "x, y, or a QGIS .points file"
        );
    }

    private static Georeferencing FromQgis(
        Table table,
        string[] lines,
        string path,
        ImageFile image,
        Action<string>? warn
    )
    {
        // The columns' names changed between QGIS versions; their order did not.
        List<ControlPoint> points = [];
        var complete = table.CompleteRows([0, 1, 2, 3], warn);
        foreach (var row in Enabled(table, table.Header.Count > 4 ? 4 : -1, path).Intersect(complete))
        {
            var pixel = FromLayerUnits(Pair(table, row, 2, 3), image);
            points.Add(new(pixel, Pair(table, row, 0, 1)));
        }

        var crsLine = lines.Select(line => CrsLine().Match(line)).FirstOrDefault(match => match.Success);
        string? crs = crsLine?.Groups[1].Value.Trim();
        return new() { ControlPoints = points, Crs = string.IsNullOrEmpty(crs) ? null : Crs.Parse(crs) };
    }

    private static Georeferencing FromCsv(Table table, string path, Action<string>? warn)
    {
        int[] needed = [table.Column(Pixel), table.Column(Line), table.Column(X), table.Column(Y)];
        var complete = table.CompleteRows(needed, warn);
        List<ControlPoint> points = [];
        foreach (var row in Enabled(table, table.Column(Enable), path).Intersect(complete))
        {
            var pixel = Pair(table, row, table.Column(Pixel), table.Column(Line));
            var ground = Pair(table, row, table.Column(X), table.Column(Y));
            points.Add(new(pixel, ground));
        }

        return new() { ControlPoints = points };
    }

    /// <summary>Without a geotransform, ArcGIS puts (0, 0) at the first pixel's centre.</summary>
    private static Georeferencing FromArcGis(List<double[]> links, ImageFile image)
    {
        var centre = image.GeoTransform is null ? new Point2(0.5, 0.5) : default;
        List<ControlPoint> points = [];
        foreach (double[] link in links)
        {
            var pixel = FromLayerUnits(new(link[0], link[1]), image) + centre;
            points.Add(new(pixel, new(link[2], link[3])));
        }

        return new() { ControlPoints = points };
    }

    /// <summary>A GIS shows an image in its own map coordinates, or else as column and minus row.</summary>
    private static Point2 FromLayerUnits(Point2 source, ImageFile image) =>
        image.GeoTransform?.ApplyInverse(source) ?? source with { Y = -source.Y };

    private static Point2 Pair(Table table, TableRow row, int x, int y) =>
        new(table.Number(row, x), table.Number(row, y));

    private static IEnumerable<TableRow> Enabled(Table table, int column, string path) =>
        table.Rows.Where(row => column < 0 || IsEnabled(row.Cells[column], $"'{path}' line {row.Line}"));

    private static bool IsEnabled(object? flag, string place) =>
        FormattableString.Invariant($"{flag}").ToUpperInvariant() switch
        {
            "" or "TRUE" or "YES" or "T" or "Y" => true,
            "FALSE" or "NO" or "F" or "N" => false,
            var word when Table.IsNumber(word.Replace(',', '.'), out double value) => value != 0,
            _ => throw new InputException($"{place}: '{flag}' does not say whether the point is enabled; write 1 or 0"),
        };

    /// <summary>
    /// The lines that start with a number, or end with three and have no label. Each must be four numbers, and other
    /// lines are notes.
    /// </summary>
    private static List<double[]> Numbers(string[] lines, string path)
    {
        List<double[]> rows = [];
        foreach (var (index, line) in lines.Index())
        {
            double[] numbers = [.. line.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries).Select(Number)];

            // A capital after # is a spreadsheet's error, such as #N/A.
            bool isComment = line.TrimStart() is [';', ..] or ['#', < 'A' or > 'Z', ..] || line.Contains(':');
            bool isPoint =
                numbers is [not double.NaN, ..]
                || (numbers is [.., not double.NaN, not double.NaN, not double.NaN] && !isComment);
            if (!isPoint)
            {
                continue;
            }

            if (numbers.Length != 4 || numbers.Any(double.IsNaN))
            {
                throw new InputException($"'{path}' line {index + 1} is not four numbers; correct or remove it");
            }

            rows.Add(numbers);
        }

        return rows;

        static double Number(string word) =>
            Table.IsNumber(word.Trim('"').Replace(',', '.').Replace('−', '-'), out double value) ? value : double.NaN;
    }

    private static Georeferencing FromDataset(string path)
    {
        using var dataset = Dataset.Open(path);
        if (dataset.Raster is { } raster)
        {
            return raster.Layout.Georeferencing;
        }

        foreach (var layer in dataset.Vector!.Layers)
        {
            List<Feature> features = [.. layer.Read().Where(feature => feature.Geometry.NumPoints == 1)];
            if (features.Any(feature => Value(feature, Pixel) is not null))
            {
                var points = features
                    .Where(feature => IsEnabled(Value(feature, Enable), $"'{path}'"))
                    .Select(feature => new ControlPoint(
                        new(Number(feature, Pixel), Number(feature, Line)),
                        new(feature.Geometry.Coordinate.X, feature.Geometry.Coordinate.Y)
                    ));
                return new() { ControlPoints = [.. points], Crs = layer.Crs };
            }
        }

        throw new InputException($"'{path}' has no point layer with the fields pixel and line; add them");

        static object? Value(Feature feature, string[] names) =>
            names.Select(name => feature.Attributes.GetValueOrDefault(name)).FirstOrDefault(value => value is not null);

        double Number(Feature feature, string[] names) =>
            Table.IsNumber(FormattableString.Invariant($"{Value(feature, names)}"), out double value)
                ? value
                : throw new InputException(
                    $"the point at {feature.Geometry.Coordinate} in '{path}' has no number in its field "
                        + $"{names[0]}; fill it in or remove the point"
                );
    }

    [GeneratedRegex(@"^\s*#\s*CRS:(.*)$", RegexOptions.IgnoreCase)]
    private static partial Regex CrsLine();
}
