using Microsoft.Win32.SafeHandles;

namespace GeoSarReg.Gdal.Native;

/// <summary>An open dataset. One thread may use it at a time.</summary>
internal sealed class DatasetHandle() : SafeHandleZeroOrMinusOneIsInvalid(ownsHandle: true)
{
    /// <summary>The name that GDAL was given. For a zip, that is its content's.</summary>
    public string? OpenedAs { get; set; }

    /// <summary>Whether GDAL gave a warning or an error while it opened it.</summary>
    public bool Complained { get; set; }

    /// <summary>
    /// Closes a dataset that was written. GDALClose has no result before GDAL 3.7, so the error state tells.
    /// </summary>
    public void CloseChecked(string what)
    {
        CoreApi.CPLErrorReset();
        Dispose();
        Ensure.NoError(what);
    }

    protected override bool ReleaseHandle()
    {
        CoreApi.GDALClose(handle);
        return true;
    }
}

internal sealed class CrsHandle() : SafeHandleZeroOrMinusOneIsInvalid(ownsHandle: true)
{
    protected override bool ReleaseHandle()
    {
        CrsApi.OSRRelease(handle);
        return true;
    }
}

internal sealed class TransformationHandle() : SafeHandleZeroOrMinusOneIsInvalid(ownsHandle: true)
{
    protected override bool ReleaseHandle()
    {
        CrsApi.OCTDestroyCoordinateTransformation(handle);
        return true;
    }
}
