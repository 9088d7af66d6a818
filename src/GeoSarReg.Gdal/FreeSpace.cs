namespace GeoSarReg.Gdal;

/// <summary>
/// Many of GDAL's drivers, such as GeoJSON and those of sidecars, do not notice that a write failed, and leave a
/// cut-off file without a word.
/// </summary>
internal static class FreeSpace
{
    /// <summary>More than any buffer that such a driver may have failed to flush.</summary>
    private const int ProbeBytes = 64 << 10;

    /// <summary>
    /// Throws if the disk is full just after a file was closed, since the file is then probably not whole.
    /// </summary>
    public static void Check(string path, string what)
    {
        if (GdalLibrary.IsVirtual(path))
        {
            return;
        }

        try
        {
            using var probe = File.Create(
                Path.Combine(Path.GetDirectoryName(Path.GetFullPath(path))!, $".probe-{Guid.NewGuid():N}"),
                0,
                FileOptions.DeleteOnClose
            );
            probe.Write(new byte[ProbeBytes]);
        }
        catch (IOException problem)
        {
            throw new GdalException(
                $"{what}: {problem.Message.Split(" : ")[0]}; free some space or write to another disk"
            );
        }
    }
}
