namespace GeoSarReg.Radar;

internal static class PlaneSelection
{
    /// <summary>A view of some of an image's planes, in the order given.</summary>
    public static IImage Of(IImage source, params int[] planes) =>
        new FilteredImage(source, 0, planes.Length, (input, output, _) =>
        {
            for (int i = 0; i < planes.Length; i++)
            {
                output[i].Paste(input[planes[i]], 0, 0);
            }
        });
}
