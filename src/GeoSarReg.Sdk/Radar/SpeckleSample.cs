using GeoSarReg.Imaging;

namespace GeoSarReg.Sdk;

/// <summary>The sample from which an image's scale and speckle are judged.</summary>
internal static class SpeckleSample
{
    private const int Side = 128;

    /// <summary>
    /// Windows along each axis: a quarter of a million pixels, or nine times that when most of those are empty.
    /// </summary>
    private const int Few = 4,
        Many = 12;
    private const double LeastFilled = 0.2;

    /// <summary>One pixel in so many along each axis is enough for a share or a median.</summary>
    private const int Step = 5;

    /// <summary>The planes of each window. The windows are few if any one plane fills them.</summary>
    public static Plane[][] Patches(IImage image, TileScheduler scheduler)
    {
        var few = Read(Few);
        double pixels = few.Sum(planes => (double)planes[0].Values.Length);
        bool isFilled = Enumerable
            .Range(0, image.PlaneCount)
            .Any(plane => few.Sum(planes => Filled(planes[plane])) >= LeastFilled * pixels);
        return isFilled ? few : Read(Many);

        Plane[][] Read(int most) => scheduler.Map(SampleWindows.Spread(image.Bounds, Side, most), image.Read);

        static double Filled(Plane plane)
        {
            var values = plane.Values;
            int count = 0;
            for (int i = 0; i < values.Length; i += Step * Step)
            {
                count += Math.Abs(values[i]) > 0 ? 1 : 0;
            }

            return count * Step * Step;
        }
    }

    public static PixelSample Of(IImage image, TileScheduler scheduler)
    {
        var sample = Read(Few);
        double filledPixels = sample.Values[0].Count(value => value != 0) * Step * Step;
        return filledPixels >= LeastFilled * sample.Windows.Sum(window => window.Area) ? sample : Read(Many);

        PixelSample Read(int most) =>
            new(image, SampleWindows.Spread(image.Bounds, Side, most), Step, scheduler, keepPatches: true);
    }
}
