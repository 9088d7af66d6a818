using System.Globalization;
using System.Xml;
using System.Xml.Linq;
using GeoSarReg.Gdal.Native;
using GeoSarReg.Imaging;
using GeoSarReg.Mapping;

namespace GeoSarReg.Gdal;

/// <summary>SNAP's own format: a .dim file that describes the ENVI bands in the .data folder beside it.</summary>
internal sealed class BeamDimap(string path, XElement document)
{
    /// <summary>A tie-point grid is thinned to this many control points a side, which Sentinel-1's has.</summary>
    private const int MostPointsPerSide = 21;

    /// <summary>Takes the .dim or its .data folder. Null for anything else, such as SPOT's DIMAP.</summary>
    public static Raster? TryOpen(string name)
    {
        string given = Path.TrimEndingDirectorySeparator(name);
        bool isDataFolder = given.EndsWith(".data", StringComparison.Ordinal) && Directory.Exists(given);
        string path = isDataFolder ? Path.ChangeExtension(given, ".dim") : given;
        if (!path.EndsWith(".dim", StringComparison.OrdinalIgnoreCase) || !File.Exists(path))
        {
            return null;
        }

        var document = Load(path);
        bool hasEnviBands = document
            .Descendants("DATA_FILE_PATH")
            .Any(file => Path.GetExtension((string?)file.Attribute("href")) is ".hdr");
        if (!hasEnviBands)
        {
            return null;
        }

        var product = new BeamDimap(path, document);
        var raster = OpenRasters.Assemble(parts => product.Read(name, parts), [path]);
        raster.Notes = product.Notes();
        return raster;
    }

    private static XElement Load(string path)
    {
        try
        {
            using var file = File.OpenRead(path);
            using var reader = XmlReader.Create(file, new() { DtdProcessing = DtdProcessing.Prohibit });
            return XElement.Load(reader);
        }
        catch (XmlException problem)
        {
            throw new GdalException($"'{path}' is cut off or is no DIMAP header ({problem.Message}); copy it again");
        }
    }

    private static string Text(XElement? parent, string name) => parent?.Element(name)?.Value.Trim() ?? "";

    private static bool IsSet(XElement? parent, string name) => Text(parent, name) == "true";

    private Raster Read(string name, OpenRasters parts)
    {
        Raster[] bands =
        [
            .. document
                .Descendants("Data_File")
                .OrderBy(file => Number(file, "BAND_INDEX", 0))
                .Select(file => ReadBand(file, parts)),
        ];
        if (bands.Any(band => band.Pixels.Bounds != bands[0].Pixels.Bounds))
        {
            throw new GdalException($"the bands of '{path}' differ in size; name one, such as '{bands[0].Name}'");
        }

        var stack = BandStack.Of(bands, name);
        var place = OnMap() ?? ByTiePoints(parts) ?? stack.Layout.Georeferencing;
        var layout = stack.Layout with { Georeferencing = place, Metadata = new Dictionary<string, string>() };
        return new(stack.Pixels, layout, name);
    }

    private string[] Notes()
    {
        string[] formulas =
        [
            .. document
                .Descendants("Spectral_Band_Info")
                .Where(info => IsSet(info, "VIRTUAL_BAND") && FileOfBand(info) is null)
                .Select(info => Text(info, "BAND_NAME")),
        ];
        return formulas.Length == 0
            ? []
            : [$"'{path}' stores only a formula for {string.Join(", ", formulas)}, which is left out"];
    }

    private XElement? FileOfBand(XElement info) => Matching("Data_File", "BAND_INDEX", info);

    private XElement? Matching(string element, string index, XElement other) =>
        document.Descendants(element).FirstOrDefault(each => Text(each, index) == Text(other, index));

    /// <summary>The header's encoding replaces that of the ENVI file, which may or may not repeat it.</summary>
    private Raster ReadBand(XElement file, OpenRasters parts)
    {
        var info = Matching("Spectral_Band_Info", "BAND_INDEX", file);
        var stored = OpenStored(file.Element("DATA_FILE_PATH"), parts);
        var band = new Band
        {
            Description = info is null ? Path.GetFileNameWithoutExtension(stored.Name) : Text(info, "BAND_NAME"),
            Unit = Text(info, "PHYSICAL_UNIT"),
            NoData = IsSet(info, "NO_DATA_VALUE_USED") ? Number(info, "NO_DATA_VALUE", 0) : null,
            Scale = Number(info, "SCALING_FACTOR", 1),
            Offset = Number(info, "SCALING_OFFSET", 0),
        };
        bool isLogarithm = IsSet(info, "LOG10_SCALED");
        var pixels = new FilteredImage(stored.Pixels, 0, 1, (input, output, _) =>
            Decode(input[0].Values, band, isLogarithm, output[0].Values)
        );
        var layout = isLogarithm
            ? stored.Layout with
            {
                Type = PixelType.Float32,
                Bands = [band with { NoData = null, Scale = 1, Offset = 0 }],
            }
            : stored.Layout with
            {
                Bands = [band],
            };
        return new(pixels, layout, stored.Name);
    }

    /// <summary>SNAP states the no-data value as it is stored, before the scale.</summary>
    private static void Decode(ReadOnlySpan<float> stored, Band band, bool isLogarithm, Span<float> values)
    {
        float noData = (float)(band.NoData ?? double.NaN);
        for (int i = 0; i < values.Length; i++)
        {
            float value = stored[i] == noData ? float.NaN : (float)(stored[i] * band.Scale + band.Offset);
            values[i] = isLogarithm ? float.Exp10(value) : value;
        }
    }

    private Raster OpenStored(XElement? link, OpenRasters parts)
    {
        string header = ((string?)link?.Attribute("href") ?? "").Replace('\\', '/');
        string file = Path.Combine(Path.GetDirectoryName(path)!, Path.ChangeExtension(header, ".img"));
        if (!File.Exists(file))
        {
            throw new GdalException($"'{path}' needs '{file}', which is missing; copy its .data folder with it");
        }

        var raster = parts.Keep(
            Raster.OpenFile(file, layout =>
                layout with
                {
                    Bands = [.. layout.Bands.Select(band => band with { Scale = 1, Offset = 0 })],
                }
            )
        );

        // GDAL reads zeros past the end of an ENVI file.
        long bytes = raster.Pixels.Bounds.Area * RasterApi.GDALGetDataTypeSizeBytes((int)raster.Layout.Type);
        using var handle = File.OpenHandle(file);
        bool isWhole = raster.Layout.PlaneCount == 1 && RandomAccess.GetLength(handle) >= bytes;
        return isWhole ? raster : throw new GdalException($"'{file}' is cut off or is no single band; copy it again");
    }

    private Georeferencing? OnMap()
    {
        string matrix = Text(document.Element("Geoposition"), "IMAGE_TO_MODEL_TRANSFORM");
        string wkt = Text(document.Element("Coordinate_Reference_System"), "WKT");
        if (matrix == "" || wkt == "")
        {
            return null;
        }

        // Java lists an affine matrix column by column.
        double[] m = [.. matrix.Split(',').Select(text => Parse(text, "IMAGE_TO_MODEL_TRANSFORM"))];
        var transform = m.Length == 6 ? new AffineTransform(m[0], m[2], m[4], m[1], m[3], m[5]) : null;
        return transform is { Scale: > 0 } && m.All(double.IsFinite)
            ? new() { GeoTransform = transform, Crs = Crs.Parse(wkt) }
            : throw Damaged("IMAGE_TO_MODEL_TRANSFORM");
    }

    /// <summary>An image in radar geometry has a coarse grid of latitudes and one of longitudes.</summary>
    private Georeferencing? ByTiePoints(OpenRasters parts)
    {
        if (GridNamed("latitude") is not { } grid || GridNamed("longitude") is not { } other)
        {
            return null;
        }

        using var latitudes = ReadGrid(grid, parts);
        using var longitudes = ReadGrid(other, parts);
        if (latitudes.Bounds != longitudes.Bounds)
        {
            throw Damaged("Tie_Point_Grids");
        }

        var toPixels = AffineTransform
            .Scaling(Number(grid, "STEP_X", 1), Number(grid, "STEP_Y", 1))
            .Then(AffineTransform.Translation(new(Number(grid, "OFFSET_X", 0), Number(grid, "OFFSET_Y", 0))));
        var points =
            from row in Thinned(latitudes.Height)
            from column in Thinned(latitudes.Width)
            let ground = new Point2(longitudes[column, row], latitudes[column, row])
            where ground.IsFinite
            select new ControlPoint(toPixels.Apply(new(column, row)), ground);
        return new() { ControlPoints = [.. points], Crs = Crs.Wgs84 };
    }

    private static IEnumerable<int> Thinned(int count) =>
        Enumerable.Range(0, MostPointsPerSide).Select(i => i * (count - 1) / (MostPointsPerSide - 1)).Distinct();

    private XElement? GridNamed(string name) =>
        document.Descendants("Tie_Point_Grid_Info").FirstOrDefault(info => Text(info, "TIE_POINT_GRID_NAME") == name);

    private Plane ReadGrid(XElement info, OpenRasters parts)
    {
        var file = Matching("Tie_Point_Grid_File", "TIE_POINT_GRID_INDEX", info) ?? throw Damaged("Tie_Point_Grids");
        var pixels = OpenStored(file.Element("TIE_POINT_GRID_FILE_PATH"), parts).Pixels;
        return pixels.Read(pixels.Bounds)[0];
    }

    private double Number(XElement? parent, string name, double usual) =>
        Text(parent, name) is { Length: > 0 } text ? Parse(text, name) : usual;

    private double Parse(string text, string name) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            ? number
            : throw Damaged(name);

    private GdalException Damaged(string element) =>
        new($"'{path}' has a damaged {element}; write the product again with SNAP");
}
