using System.Text;
using GeoSarReg.Gdal;
using GeoSarReg.Imaging;
using GeoSarReg.Mapping;

namespace GeoSarReg.Sdk;

/// <summary>
/// Writes RPCs where GDAL and QGIS find them: in a sidecar that has the image's name, or in a GeoTIFF of its pixels.
/// </summary>
public static class RpcFile
{
    /// <summary>What an RPB file calls the items, in their order.</summary>
    private static readonly string[] RpbNames =
    [
        "lineOffset",
        "sampOffset",
        "latOffset",
        "longOffset",
        "heightOffset",
        "lineScale",
        "sampScale",
        "latScale",
        "longScale",
        "heightScale",
        "lineNumCoef",
        "lineDenCoef",
        "sampNumCoef",
        "sampDenCoef",
    ];

    /// <summary>
    /// Throws what writing to <paramref name="path"/> would, so that a mistake shows before any work is done.
    /// </summary>
    /// <exception cref="InputException">The name has none of the known endings.</exception>
    public static void Check(string path)
    {
        if (Path.GetExtension(path).ToUpperInvariant() is not (".RPB" or ".TXT" or ".TIF" or ".TIFF"))
        {
            throw new InputException(
                $"'{path}' cannot hold RPCs; name it as the image with .RPB or _RPC.TXT, or give a .tif for "
                    + "a copy of the image"
            );
        }
    }

    /// <param name="openImage">Gives the pixels to copy as they are, if the file is a GeoTIFF.</param>
    public static void Write(string path, Rpc rpc, Func<Raster> openImage, TileScheduler scheduler)
    {
        Check(path);
        switch (Path.GetExtension(path).ToUpperInvariant())
        {
            case ".RPB":
                File.WriteAllText(path, Rpb(rpc));
                break;
            case ".TXT":
                File.WriteAllText(path, Text(rpc));
                break;
            default:
                // Control points or a recorded model would win over the RPCs.
                var image = openImage();
                var layout = image.Layout with
                {
                    Georeferencing = new() { Rpc = rpc },
                    Metadata = SensorGeometry.Removed(image.Layout.Metadata),
                };
                RasterWriter.Write(path, new(image.Pixels, layout), new(), scheduler, "Copying the image");
                break;
        }
    }

    private static string Rpb(Rpc rpc)
    {
        var text = new StringBuilder("SpecId = \"RPC00B\";\nBEGIN_GROUP = IMAGE\n\terrBias = -1;\n\terrRand = -1;\n");
        foreach (var (name, item) in RpbNames.Zip(RpcItems.Of(rpc)))
        {
            string[] numbers = item.Numbers.Split(' ');
            string value = numbers is [var only] ? only : $"(\n\t\t\t{string.Join(",\n\t\t\t", numbers)})";
            text.Append('\t').Append(name).Append(" = ").Append(value).Append(";\n");
        }

        return text.Append("END_GROUP = IMAGE\nEND;\n").ToString();
    }

    private static string Text(Rpc rpc) =>
        string.Concat(
            from item in RpcItems.Of(rpc)
            let numbers = item.Numbers.Split(' ')
            from number in numbers.Index()
            select $"{item.Name}{(numbers.Length == 1 ? "" : $"_{number.Index + 1}")}: {number.Item}\n"
        );
}
