using GeoSarReg.Gdal;
using GeoSarReg.Imaging;

namespace GeoSarReg.Sdk;

/// <summary>Pictures for pages that must work offline.</summary>
public static class DataUrl
{
    /// <summary>A JPEG of one plane or three, with values from 0 to 255 and no gaps.</summary>
    public static string Jpeg(IToolContext context, params Plane[] planes)
    {
        string path = Path.Combine(context.ScratchFolder, $"{Guid.NewGuid():N}.jpg");
        var picture = new Raster(
            new MemoryImage(planes),
            new() { Type = PixelType.Byte, Bands = [.. planes.Select(_ => new Band())] }
        );
        RasterWriter.Write(path, picture, new("JPEG", ["QUALITY=85"]), context.Scheduler with { Progress = null });
        return $"data:image/jpeg;base64,{Convert.ToBase64String(File.ReadAllBytes(path))}";
    }
}
