namespace GeoSarReg.Imaging;

/// <summary>
/// An image is past a limit that lies well above real use. It is thrown before anything is allocated, and like any bad
/// input it ends a run with exit code 2.
/// </summary>
public sealed class TooLargeException(string message) : IOException(message)
{
    /// <summary>Fifty full Sentinel-1 scenes: the most that is streamed in one pass.</summary>
    public const double MostStreamedPixels = 2e10;

    /// <summary>4 GB: the most that is held in memory as one image.</summary>
    public const double MostHeldValues = 1e9;

    /// <summary>Throws if an image is too large to stream.</summary>
    public static void CheckStreamed(Window bounds)
    {
        if (bounds.Area > MostStreamedPixels)
        {
            throw new TooLargeException(
                $"an image of {bounds.Width} × {bounds.Height} px is over the limit of "
                    + $"{MostStreamedPixels:G1} pixels; cut out the part that is needed, as gdal_translate "
                    + "-srcwin does"
            );
        }
    }

    /// <summary>The number of values in one plane. Throws if all planes together are too many to hold.</summary>
    public static int CheckHeld(int width, int height, int planeCount = 1) =>
        (double)width * height * planeCount <= MostHeldValues
            ? width * height
            : throw new TooLargeException(
                $"{width} × {height} px{(planeCount > 1 ? $" in {planeCount} bands" : "")} would be held in "
                    + $"memory, which is over the limit of {MostHeldValues:G1} values; use a smaller area or a "
                    + "coarser copy"
            );
}
