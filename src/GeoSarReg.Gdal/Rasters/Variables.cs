using System.Globalization;
using System.Text.RegularExpressions;
using GeoSarReg.Gdal.Native;
using GeoSarReg.Mapping;

namespace GeoSarReg.Gdal;

/// <summary>The rasters inside a file that holds several, such as the variables of a netCDF or HDF5 product.</summary>
/// <remarks>
/// GDAL's HDF5 driver drops the georeferencing that the CF conventions give a variable. Its netCDF driver opens the
/// same files and keeps it.
/// </remarks>
internal static partial class Variables
{
    private const int MostNamed = 3;

    /// <summary>An HDF5 raster as the netCDF driver sees it, if only that places it; else null.</summary>
    public static DatasetHandle? Placed(DatasetHandle dataset, string name)
    {
        if (Datasets.DriverName(dataset) != "HDF5Image" || IsPlaced(dataset))
        {
            return null;
        }

        var parts = Hdf5Name().Match(name);
        var other = Datasets.OpenAs(
            parts.Success ? $"NETCDF:\"{parts.Groups["file"]}\":/{parts.Groups["variable"]}" : $"NETCDF:\"{name}\"",
            CoreApi.OpenRaster
        );
        if (!other.IsInvalid && IsPlaced(other))
        {
            return other;
        }

        other.Dispose();
        CoreApi.CPLErrorReset();
        return null;
    }

    /// <summary>A file with no bands of its own. Variables on one grid become the bands of one raster.</summary>
    /// <exception cref="GdalException">
    /// They cannot, or there are none. The message names some to choose from.
    /// </exception>
    public static Raster Open(DatasetHandle container, string path)
    {
        string driver = Datasets.DriverName(container);
        var variables = List(container);
        if (variables.Count == 0)
        {
            throw new GdalException($"'{path}' has no raster bands");
        }

        bool mayShareGrid = driver is "netCDF" or "HDF5" && variables.All(each => each.Area == variables[0].Area);
        if (!mayShareGrid)
        {
            throw Choose(path, variables);
        }

        return OpenRasters.Assemble(
            parts =>
            {
                Raster[] rasters = [.. variables.Select(each => Named(parts.Keep(Raster.Open(each.Name)), each))];
                return rasters.All(raster => ShareGrid(raster, rasters[0]))
                    ? BandStack.Of(rasters, path)
                    : throw Choose(path, variables);
            },
            []
        );
    }

    private static bool IsPlaced(DatasetHandle dataset) =>
        RasterApi.GDALGetGCPCount(dataset) > 0
        || HasGeoTransform(dataset)
        || NativeText.Metadata(dataset.DangerousGetHandle(), GeolocationArrays.Domain).Count > 0;

    private static bool HasGeoTransform(DatasetHandle dataset)
    {
        double[] numbers = new double[6];
        return RasterApi.GDALGetGeoTransform(dataset, numbers) == 0
            && AffineTransform.FromGeoTransform(numbers) != AffineTransform.Identity;
    }

    private static List<Variable> List(DatasetHandle container)
    {
        var items = NativeText.Metadata(container.DangerousGetHandle(), "SUBDATASETS");
        List<Variable> variables = [];
        for (int number = 1; items.TryGetValue($"SUBDATASET_{number}_NAME", out string? name); number++)
        {
            var size = Size().Match(items.GetValueOrDefault($"SUBDATASET_{number}_DESC", ""));
            variables.Add(new(name, size.Success ? Side(size.Groups[1]) * Side(size.Groups[2]) : 0));
        }

        return variables;

        static double Side(Group digits) => double.Parse(digits.Value, CultureInfo.InvariantCulture);
    }

    /// <summary>Rasters that nothing places, such as a product's tables, are not known to belong together.</summary>
    private static bool ShareGrid(Raster raster, Raster first) =>
        raster.Layout.Georeferencing.IsPlaced
        && raster.Layout.Georeferencing.GeoTransform == first.Layout.Georeferencing.GeoTransform
        && raster.Pixels.Bounds == first.Pixels.Bounds
        && raster.Layout.IsComplex == first.Layout.IsComplex;

    private static Raster Named(Raster raster, Variable variable)
    {
        var bands = raster.Layout.Bands;
        var named = bands.Select(
            (band, index) =>
                band with
                {
                    Description = bands.Count == 1 ? variable.Label : $"{variable.Label}_{index + 1}",
                }
        );
        return new(raster.Pixels, raster.Layout with { Bands = [.. named] }, raster.Name);
    }

    /// <summary>The largest come first, and among them those that are named for a polarisation.</summary>
    private static GdalException Choose(string path, List<Variable> variables)
    {
        var likeliest = variables
            .OrderByDescending(variable => variable.Area)
            .ThenByDescending(variable => Polarisation().IsMatch(variable.Label))
            .Take(MostNamed)
            .Select(variable => $"'{variable.Name}'");
        return new($"'{path}' holds {variables.Count} rasters; name one, such as {string.Join(" or ", likeliest)}");
    }

    [GeneratedRegex("""^HDF5:"?(?<file>.+?)"?:/+(?<variable>[^:]+)$""")]
    private static partial Regex Hdf5Name();

    [GeneratedRegex(@"([0-9]+)x([0-9]+)\]")]
    private static partial Regex Size();

    [GeneratedRegex(@"(^|_)([HVRL][HV])\2?($|_)", RegexOptions.IgnoreCase)]
    private static partial Regex Polarisation();

    /// <param name="Name">What GDAL opens.</param>
    private sealed record Variable(string Name, double Area)
    {
        public string Label => Name[(Name.LastIndexOfAny([':', '/']) + 1)..];
    }
}
