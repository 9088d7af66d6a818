using GeoSarReg.Gdal;

namespace GeoSarReg.Sdk;

/// <summary>
/// An option that names a file or folder which the tool reads itself. The host has checked that it exists.
/// </summary>
public sealed record InputFile(string Path)
{
    public override string ToString() => Path;
}

/// <summary>An option that takes a raster or vector data. Exactly one of the two is set.</summary>
public sealed class Dataset : IDisposable
{
    public Dataset(Raster raster) => Raster = raster;

    public Dataset(VectorData vector) => Vector = vector;

    public Raster? Raster { get; }

    public VectorData? Vector { get; }

    public string Name => Raster?.Name ?? Vector!.Name;

    public IReadOnlyList<string> Files => Raster?.Files ?? Vector!.Files;

    public static Dataset Open(string path) =>
        VectorData.TryOpen(path) is { } vector ? new(vector) : new(Raster.Open(path));

    public void Dispose()
    {
        Raster?.Dispose();
        Vector?.Dispose();
    }
}
