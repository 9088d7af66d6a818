namespace GeoSarReg.Testing;

/// <summary>A real Sentinel-1 product whose annotation is whole, and whose pixels are blank or absent.</summary>
public sealed record RealProduct(string Identifier)
{
    public static RealProduct Rome { get; } = new("5371");

    public static string RomeDem => RealData.At("sentinel1/Rome-30m-DEM.tif");

    public string Folder => Directory.GetDirectories(RealData.At("sentinel1"), $"*_{Identifier}.SAFE").Single();

    public string AnnotationFile => Directory.GetFiles(Path.Combine(Folder, "annotation"), "*.xml").Single();

    /// <summary>Copies the product, and returns the path at which its measurement belongs.</summary>
    public string CopyTo(string folder)
    {
        string[] annotation = Directory.GetFiles(
            Path.Combine(Folder, "annotation"),
            "*.xml",
            SearchOption.AllDirectories
        );
        foreach (string file in annotation.Append(Path.Combine(Folder, "manifest.safe")))
        {
            string copy = Path.Combine(folder, Path.GetRelativePath(Folder, file));
            Directory.CreateDirectory(Path.GetDirectoryName(copy)!);
            File.WriteAllBytes(copy, File.ReadAllBytes(file));
        }

        return Path.Combine(
            Directory.CreateDirectory(Path.Combine(folder, "measurement")).FullName,
            Path.ChangeExtension(Path.GetFileName(AnnotationFile), ".tiff")
        );
    }
}
