using GeoSarReg.Gdal.Native;

namespace GeoSarReg.Gdal;

/// <summary>
/// The file format of a raster that is written. The default is a tiled, losslessly compressed GeoTIFF.
/// </summary>
/// <param name="Driver">
/// GDAL's short name. When null, the file's extension decides, and GeoTIFF if that says nothing.
/// </param>
/// <param name="CreationOptions">The driver's NAME=VALUE options.</param>
public sealed record RasterFormat(string? Driver = null, IReadOnlyList<string>? CreationOptions = null)
{
    /// <summary>
    /// Throws what writing to <paramref name="path"/> would, so that a mistake shows before any work is done.
    /// </summary>
    /// <exception cref="GdalException">The driver or one of its options is unknown.</exception>
    public void Check(string path) => Resolve(path);

    internal (nint Driver, string Name, Dictionary<string, string> Options) Resolve(string path)
    {
        nint driver = Datasets.WritingDriver(Driver, path, "DCAP_RASTER") switch
        {
            { } found when Driver is not null || !IsTiff(path) => found,
            null when Driver is not null => throw new GdalException(
                $"GDAL cannot write the raster format '{Driver}'; try GTiff or COG"
            ),
            _ => CoreApi.GDALGetDriverByName("GTiff"),
        };
        string name = NativeText.Of(CoreApi.GDALGetDescription(driver));
        if (name is "VRT" or "MEM")
        {
            throw new GdalException($"'{path}' cannot be a {name}, which stores no pixels; write a GeoTIFF");
        }

        Dictionary<string, string> options = new(StringComparer.OrdinalIgnoreCase);
        foreach (string option in CreationOptions ?? [])
        {
            CoreApi.CPLErrorReset();
            string[] parts = option.Split('=', 2);
            if (parts is not [var key, var value] || RasterApi.GDALValidateCreationOptions(driver, [option, null]) == 0)
            {
                throw Ensure.Error($"the creation option '{option}' is not a NAME=VALUE that {name} takes");
            }

            options[key] = value;
        }

        return (driver, name, options);

        static bool IsTiff(string path) => Path.GetExtension(path).ToUpperInvariant() is ".TIF" or ".TIFF";
    }
}
