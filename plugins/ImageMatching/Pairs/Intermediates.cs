namespace GeoSarReg.ImageMatching.Pairs;

/// <summary>The rasters of a method's stages, which are written only if the user named a folder for them.</summary>
internal sealed class Intermediates(FolderOutput? folder, params string[] names)
{
    private readonly Dictionary<string, RasterOutput?> outputs = names.ToDictionary(
        name => name,
        name => folder?.File<RasterOutput>($"{name}.tif")
    );

    public void Write(string name, Raster raster, IToolContext context) =>
        outputs[name]?.Write(raster, context.Scheduler, $"Writing {name}.tif");
}
