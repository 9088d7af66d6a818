using System.Numerics.Tensors;

namespace GeoSarReg.ImageMatching.Pairs;

/// <summary>Short ways to derive one streamed image from others.</summary>
internal static class Views
{
    /// <summary>
    /// Windows of this side, on a square grid of this many a side, make a sample of a quarter of a million pixels.
    /// </summary>
    private const int SampleSide = 64;
    private const int SamplesAcross = 8;

    /// <summary>
    /// An image of the same size as <paramref name="like"/>, whose windows are computed when they are read.
    /// </summary>
    public static IImage Computed(IImage like, int planeCount, Func<Window, Plane[]> read) =>
        new ComputedImage(like.Width, like.Height, planeCount, read);

    /// <summary>The planes of several images of one size, in order.</summary>
    public static IImage Joined(params IReadOnlyList<IImage> images) =>
        Computed(images[0], images.Sum(image => image.PlaneCount), window =>
            [.. images.SelectMany(image => image.Read(window))]
        );

    /// <summary>A function of each pixel of the first plane. No-data stays so.</summary>
    public static IImage Map(this IImage image, Func<float, float> change) =>
        new FilteredImage(image, 0, 1, (input, output, _) =>
        {
            Span<float> from = input[0].Values;
            Span<float> to = output[0].Values;
            for (int i = 0; i < from.Length; i++)
            {
                to[i] = float.IsNaN(from[i]) ? float.NaN : change(from[i]);
            }
        });

    /// <summary>
    /// A filter on whole planes, whose results are right except within <paramref name="halo"/> of their rim.
    /// </summary>
    public static IImage Filter(this IImage image, int halo, int planeCount, Func<Plane[], Plane[]> filter) =>
        new FilteredImage(image, halo, planeCount, (input, output, _) =>
        {
            using var results = new PlaneSet(filter(input));
            for (int i = 0; i < planeCount; i++)
            {
                output[i].Paste(results[i], -halo, -halo);
            }
        });

    /// <summary>The first plane where another image has data too.</summary>
    public static IImage Where(this IImage image, IImage other) =>
        Joined(image, other.Map(_ => 0))
            .Filter(0, 1, planes =>
            {
                TensorPrimitives.Add(planes[0].Values, planes[^1].Values, planes[0].Values);
                return [planes[0]];
            });

    public static IImage MeanOfBands(this IImage image) => image.PlaneCount == 1 ? image : image.Filter(0, 1, bands =>
            {
                var mean = Plane.Filled(bands[0].Width, bands[0].Height, 0);
                foreach (var band in bands)
                {
                    TensorPrimitives.MultiplyAdd(band.Values, 1f / bands.Length, mean.Values, mean.Values);
                }

                return [mean];
            });

    /// <summary>Finite values of the first plane from all over the image, in rising order.</summary>
    public static float[] Sample(this IImage image, TileScheduler scheduler) =>
        new PixelSample(
            image,
            SampleWindows.Disjoint(image.Bounds, SampleSide, SamplesAcross),
            step: 1,
            scheduler
        ).Sorted();

    /// <summary>The value below which this share of a sorted sample lies; NaN when that is empty.</summary>
    public static float Quantile(this float[] sorted, double share) =>
        sorted.Length == 0 ? float.NaN : sorted[(int)(share * (sorted.Length - 1))];

    /// <summary>
    /// Intensity in decibels, with a soft floor 17 dB under its median, so that zeros do not pass for the strongest
    /// features.
    /// </summary>
    public static IImage Decibels(this IImage intensity, TileScheduler scheduler)
    {
        float floor = 0.02f * Array.FindAll(intensity.Sample(scheduler), value => value > 0).Quantile(0.5);
        floor = floor > 0 ? floor : 1e-10f;
        return new FilteredImage(intensity, 0, 1, (input, output, _) =>
        {
            var values = output[0].Values;
            TensorPrimitives.Clamp(input[0].Values, 0, float.MaxValue / 2, values);
            TensorPrimitives.Add(values, floor, values);
            TensorPrimitives.Log(values, values);
            TensorPrimitives.Multiply(values, 10 / MathF.Log(10), values);
        });
    }

    /// <summary>One band of intensity after <c>despeckle</c>, in memory.</summary>
    public static IImage Despeckled(this IImage intensity, string filter, int radius, IToolContext context)
    {
        // Without a homogeneous patch to measure the speckle in, the looks of a common detected product stand in.
        const double UsualLooks = 4;

        double looks = Math.Clamp(SpeckleEstimate.Of(intensity, context.Scheduler)[0]?.Looks ?? UsualLooks, 0.5, 1000);
        var filtered = context.Send(new DespeckleRequest(intensity, filter, radius, looks));
        return (context.Scheduler with { WideTiles = true }).Load(filtered, "Despeckling");
    }

    private sealed class ComputedImage(int width, int height, int planeCount, Func<Window, Plane[]> read) : IImage
    {
        public int Width => width;

        public int Height => height;

        public int PlaneCount => planeCount;

        public Plane[] Read(Window window) => Clipped.Read(this, window, read);
    }
}
