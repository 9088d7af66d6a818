namespace GeoSarReg.Gdal.Native;

/// <summary>Opens datasets and finds drivers, with errors that a user can act on.</summary>
internal static class Datasets
{
    /// <summary>Null when the file is not of that kind.</summary>
    public static DatasetHandle? TryOpen(string path, uint kind)
    {
        GdalLibrary.Start();
        Network.Admit(path);
        CoreApi.CPLErrorReset();
        var dataset = OpenAs(path, kind | CoreApi.OpenVerbose);
        if (dataset.IsInvalid && path.EndsWith(".zip", StringComparison.OrdinalIgnoreCase) && File.Exists(path))
        {
            dataset = OpenAs(Zip.Content(path, kind == CoreApi.OpenRaster), kind);
        }

        if (dataset.IsInvalid)
        {
            Shapefile.CheckIndex(path, File.Exists);
            return null;
        }

        Network.Check(dataset, path);
        if (kind == CoreApi.OpenRaster && Variables.Placed(dataset, dataset.OpenedAs!) is { } placed)
        {
            dataset.Dispose();
            return placed;
        }

        return dataset;
    }

    public static DatasetHandle Open(string path, uint kind)
    {
        if (TryOpen(path, kind) is { } dataset)
        {
            return dataset;
        }

        bool raster = kind == CoreApi.OpenRaster;
        var error = Ensure.Error($"'{path}' cannot be read as {(raster ? "a raster" : "vector data")}");
        using var other = TryOpen(path, raster ? CoreApi.OpenVector : CoreApi.OpenRaster);
        if (other is not null)
        {
            throw new GdalException(
                $"'{path}' holds "
                    + $"{(raster ? "vector data, and a raster is" : "a raster, and vector data is")} needed here"
            );
        }

        if (Path.Exists(path))
        {
            throw new GdalException($"{error.Message}; check that the file is whole and of that kind");
        }

        throw GdalLibrary.IsVirtual(path) ? error : new GdalException($"'{path}' does not exist; check the path");
    }

    public static string DriverName(DatasetHandle dataset) =>
        NativeText.Of(CoreApi.GDALGetDescription(CoreApi.GDALGetDatasetDriver(dataset)));

    /// <summary>
    /// GDAL lists a VRT's sources but not theirs, so VRTs among them are followed. An XML file among them may describe
    /// a web service, which opening it shows.
    /// </summary>
    public static List<string> Files(DatasetHandle dataset)
    {
        // A loop through links or .. names a file anew each time round.
        const int MostFollowed = 1000;
        var files = Listed(dataset);
        for (int i = 1, followed = 0; i < files.Count && followed < MostFollowed; i++)
        {
            using var inner = MayRefer(files[i]) ? TryOpen(files[i], CoreApi.OpenRaster | CoreApi.OpenVector) : null;
            if (inner is not null)
            {
                followed++;
                files.AddRange([.. Listed(inner).Except(files)]);
            }
        }

        return files;

        bool MayRefer(string file) =>
            !Network.IsRemote(file)
            && (
                file.EndsWith(".vrt", StringComparison.OrdinalIgnoreCase)
                || (
                    file.EndsWith(".xml", StringComparison.OrdinalIgnoreCase)
                    && DriverName(dataset) == "VRT"
                    && !file.EndsWith(".aux.xml", StringComparison.OrdinalIgnoreCase)
                )
            );

        static List<string> Listed(DatasetHandle dataset)
        {
            nint list = CoreApi.GDALGetFileList(dataset);
            var files = NativeText.ListOf(list);
            CoreApi.CSLDestroy(list);
            return files;
        }
    }

    /// <summary>The named driver or, with no name, the first that writes files with the path's extension.</summary>
    /// <param name="capability">DCAP_RASTER or DCAP_VECTOR.</param>
    public static nint? WritingDriver(string? name, string path, string capability)
    {
        GdalLibrary.Start();
        string extension = Path.GetExtension(path).TrimStart('.');
        var drivers = name is not null
            ? [CoreApi.GDALGetDriverByName(name)]
            : Enumerable
                .Range(0, CoreApi.GDALGetDriverCount())
                .Select(CoreApi.GDALGetDriver)
                .Where(driver =>
                    extension.Length > 0
                    && Item(driver, "DMD_EXTENSIONS").Split(' ').Contains(extension, StringComparer.OrdinalIgnoreCase)
                );
        return drivers
            .Where(driver =>
                driver != 0
                && Item(driver, capability) != ""
                && Item(driver, "DCAP_CREATE") + Item(driver, "DCAP_CREATECOPY") != ""
            )
            .Cast<nint?>()
            .FirstOrDefault();

        static string Item(nint driver, string key) => NativeText.Of(CoreApi.GDALGetMetadataItem(driver, key, null));
    }

    /// <summary>Opens exactly this name, and leaves the network as it is.</summary>
    public static DatasetHandle OpenAs(string name, uint flags)
    {
        var dataset = CoreApi.GDALOpenEx(name, flags, 0, 0, 0);
        dataset.OpenedAs = name;
        dataset.Complained = CoreApi.CPLGetLastErrorType() != 0;
        if (!dataset.IsInvalid && DriverName(dataset) == "GPKG")
        {
            // GDAL 3.10 takes metadata that it first reads while closing for a change, and saves it in NAME.aux.xml.
            CoreApi.GDALGetMetadata(dataset.DangerousGetHandle(), null);
        }

        return dataset;
    }
}
