using System.Globalization;
using System.Xml.Linq;
using GeoSarReg.Imaging;

namespace GeoSarReg.Gdal;

/// <summary>A band of a file, and the pixels of a VRT that it fills one to one.</summary>
/// <param name="Path">The name that the file will have when the VRT is read. It need not exist yet.</param>
/// <param name="Number">The band's, from 1.</param>
/// <param name="Band">How the file stores its values.</param>
public sealed record VrtSource(string Path, int Number, Band Band, Window Place);

/// <summary>Describes a stack or a mosaic of files that share one grid, without copying their pixels.</summary>
public static class VrtWriter
{
    /// <summary>
    /// The text of a VRT of floating-point values with NaN for no-data. Where sources overlap, the last one with data
    /// shows.
    /// </summary>
    /// <param name="path">
    /// The name that the VRT will have. Sources are named relative to it, so that their folder can be moved whole.
    /// </param>
    /// <param name="layout">
    /// Its geotransform, coordinate system and metadata, and the bands' names and metadata.
    /// </param>
    /// <param name="sources">Those of each band.</param>
    public static string Text(
        string path,
        int width,
        int height,
        RasterLayout layout,
        IEnumerable<IEnumerable<VrtSource>> sources
    )
    {
        string folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
        var geoTransform = layout
            .Georeferencing.GeoTransform?.ToGeoTransform()
            .Select(value => value.ToString("R", CultureInfo.InvariantCulture));
        var bands = layout
            .Bands.Zip(sources)
            .Select(
                (band, i) =>
                    new XElement(
                        "VRTRasterBand",
                        new XAttribute("dataType", layout.IsComplex ? PixelType.CFloat32 : PixelType.Float32),
                        new XAttribute("band", i + 1),
                        new XElement("Description", band.First.Description),
                        band.First.Metadata.Count == 0 ? null : Describe(band.First.Metadata),
                        new XElement("NoDataValue", "nan"),
                        band.Second.Select(source => Describe(source, folder))
                    )
            );
        return new XElement(
                "VRTDataset",
                new XAttribute("rasterXSize", width),
                new XAttribute("rasterYSize", height),
                layout.Georeferencing.Crs is { } crs ? new XElement("SRS", crs.Wkt) : null,
                geoTransform is null ? null : new XElement("GeoTransform", string.Join(", ", geoTransform)),
                Describe(layout.Metadata),
                bands
            ) + "\n";
    }

    private static XElement Describe(IReadOnlyDictionary<string, string> metadata) =>
        new("Metadata", metadata.Select(item => new XElement("MDI", new XAttribute("key", item.Key), item.Value)));

    private static XElement Describe(VrtSource source, string folder) =>
        new(
            "ComplexSource",
            new XElement(
                "SourceFilename",
                new XAttribute("relativeToVRT", 1),
                Path.GetRelativePath(folder, source.Path).Replace(Path.DirectorySeparatorChar, '/')
            ),
            new XElement("SourceBand", source.Number),
            Rectangle("SrcRect", source.Place with { X = 0, Y = 0 }),
            Rectangle("DstRect", source.Place),
            source.Band is { Scale: 1, Offset: 0 }
                ? null
                : new XElement[] { new("ScaleOffset", source.Band.Offset), new("ScaleRatio", source.Band.Scale) },
            new XElement("UseMaskBand", true)
        );

    private static XElement Rectangle(string name, Window window) =>
        new(
            name,
            new XAttribute("xOff", window.X),
            new XAttribute("yOff", window.Y),
            new XAttribute("xSize", window.Width),
            new XAttribute("ySize", window.Height)
        );
}
