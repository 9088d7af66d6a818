using System.Globalization;
using GeoSarReg.Mapping;

namespace GeoSarReg.Gdal;

/// <summary>
/// Two rasters that hold the place of each pixel, or of every few, as GDAL's GEOLOCATION metadata names them.
/// </summary>
/// <remarks>They are read only when a place is asked for. An output refers to the same two rasters.</remarks>
public sealed class GeolocationArrays
{
    internal const string Domain = "GEOLOCATION";

    /// <summary>Enough to sample control points from.</summary>
    private const int CoarseNodes = 1 << 16;

    private readonly Dictionary<string, string> items;
    private readonly string owner;

    /// <summary>From the arrays' cells, which are at whole numbers from zero, to the image.</summary>
    private readonly AffineTransform toPixels;

    private readonly Lazy<GeolocationGrid> coarse;

    private GeolocationArrays(Dictionary<string, string> items, AffineTransform toPixels, string owner)
    {
        (this.items, this.toPixels, this.owner) = (items, toPixels, owner);
        coarse = new(() => Load(CoarseNodes));
    }

    /// <summary>Those of the two rasters that are files on disk.</summary>
    internal IEnumerable<string> Files => new[] { items["X_DATASET"], items["Y_DATASET"] }.Where(File.Exists);

    /// <summary>Reads the arrays. Larger ones than a grid can hold are thinned evenly.</summary>
    /// <exception cref="GdalException">They are missing, or place nothing.</exception>
    public GeolocationGrid Load() => Load(GeolocationGrid.MostNodes);

    /// <summary>Null when the items do not name two rasters.</summary>
    /// <param name="path">Of the raster that has the items.</param>
    internal static GeolocationArrays? From(Dictionary<string, string> items, string path)
    {
        foreach (string key in new[] { "X_DATASET", "Y_DATASET" })
        {
            if (items.GetValueOrDefault(key, "") == "")
            {
                return null;
            }

            items[key] = Resolve(
                items[key],
                path,
                besideSource: items.Remove($"{key}_RELATIVE_TO_SOURCE", out string? flag) && IsYes(flag)
            );
        }

        var (across, down) = (Number(items, "PIXEL_STEP", 1), Number(items, "LINE_STEP", 1));
        bool atCentres = items
            .GetValueOrDefault("GEOREFERENCING_CONVENTION", "")
            .Equals("PIXEL_CENTER", StringComparison.OrdinalIgnoreCase);
        double inset = atCentres ? 0.5 : 0;
        var toPixels = new AffineTransform(
            across,
            0,
            Number(items, "PIXEL_OFFSET", 0) + inset * across,
            0,
            down,
            Number(items, "LINE_OFFSET", 0) + inset * down
        );
        return new(items, toPixels, path);
    }

    internal GeolocationGrid Coarse() => coarse.Value;

    internal GeolocationArrays Moved(AffineTransform oldToNew) => new(items, toPixels.Then(oldToNew), owner);

    internal Dictionary<string, string> ToItems() =>
        new(items, StringComparer.OrdinalIgnoreCase)
        {
            ["GEOREFERENCING_CONVENTION"] = "TOP_LEFT_CORNER",
            ["PIXEL_STEP"] = toPixels.A.ToString("R", CultureInfo.InvariantCulture),
            ["PIXEL_OFFSET"] = toPixels.C.ToString("R", CultureInfo.InvariantCulture),
            ["LINE_STEP"] = toPixels.E.ToString("R", CultureInfo.InvariantCulture),
            ["LINE_OFFSET"] = toPixels.F.ToString("R", CultureInfo.InvariantCulture),
        };

    /// <summary>
    /// GDAL takes a relative name from the working directory unless told otherwise. People mean the raster's folder, so
    /// that is tried too.
    /// </summary>
    private static string Resolve(string name, string path, bool besideSource)
    {
        string beside = Path.Combine(Path.GetDirectoryName(path) ?? "", name);
        string[] places = besideSource ? [beside] : [name, beside];
        return Array.Find(places, File.Exists) is { } found ? Path.GetFullPath(found) : places[0];
    }

    private static bool IsYes(string? text) => text?.ToUpperInvariant() is "YES" or "TRUE" or "ON" or "1";

    private static double Number(Dictionary<string, string> items, string key, double usual) =>
        !items.TryGetValue(key, out string? text) ? usual
        : double.TryParse(text, CultureInfo.InvariantCulture, out double number) ? number
        : double.NaN;

    private GeolocationGrid Load(int mostNodes)
    {
        using var first = Open("X");
        using var second = Open("Y");

        // Two single rows are the axes of a regular grid.
        bool areAxes = first.Height == 1 && second.Height == 1;
        var (width, height) = areAxes ? (first.Width, second.Width) : (first.Width, first.Height);
        if (!areAxes && (second.Width, second.Height) != (width, height))
        {
            throw Fault("are of different sizes");
        }

        int step = (int)Math.Ceiling(Math.Sqrt((double)width * height / mostNodes));
        var (columns, rows) = ((width - 1) / step + 1, (height - 1) / step + 1);
        var crs = items.GetValueOrDefault("SRS", "") is { Length: > 0 } text ? Crs.Parse(text) : Crs.Wgs84;
        using var toDegrees = crs.IsSameAs(Crs.Wgs84) ? null : new Proj(crs, Crs.Wgs84);
        bool isSwapped = IsYes(items.GetValueOrDefault("SWAP_XY"));
        double[] axis = areAxes ? second.Row(0) : [];
        try
        {
            return GeolocationGrid.Of(AffineTransform.Scaling(step).Then(toPixels), columns, rows, Places);
        }
        catch (ArgumentException problem)
        {
            throw Fault($"cannot be used: {problem.Message}");
        }

        Point2[] Places(int row)
        {
            double[] xs = first.Row(areAxes ? 0 : row * step);
            double[] ys = areAxes ? [.. Enumerable.Repeat(axis[row * step], width)] : second.Row(row * step);
            var places = new Point2[columns];
            for (int column = 0; column < columns; column++)
            {
                var (x, y) = (xs[column * step], ys[column * step]);

                // ISCE leaves two zeros where it found no place.
                places[column] =
                    (x, y) == (0, 0) ? Point2.Undefined
                    : isSwapped ? new(y, x)
                    : new(x, y);
            }

            toDegrees?.Apply(places);
            return Array.ConvertAll(places, place => Math.Abs(place.Y) <= 90 ? place : Point2.Undefined);
        }
    }

    private PreciseBand Open(string axis)
    {
        string name = items[$"{axis}_DATASET"];
        if (Network.IsRemote(name) && !Network.IsRemote(owner))
        {
            throw Fault("are on the network, which a file on disk may not refer to");
        }

        return PreciseBand.TryOpen(name, Number(items, $"{axis}_BAND", 1))
            ?? throw Fault($"are not there: '{name}' is missing or lacks that band");
    }

    private GdalException Fault(string cause) =>
        new($"the geolocation arrays of '{owner}' {cause}; correct its {Domain} metadata");
}
