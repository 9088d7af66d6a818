using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using GeoSarReg.ImageMatching.Pairs;

namespace GeoSarReg.ImageMatching.TiePoints;

/// <summary>
/// Bauer's section 3.1, hierarchical feature vector matching: for each pixel of one image, how far away it is in
/// another.
/// </summary>
/// <remarks>
/// Small levels are held in memory. Large ones are views, so that only the surroundings of a candidate are ever
/// matched.
/// </remarks>
internal static class Disparities
{
    /// <summary>
    /// One plane of the images themselves is read by every level and candidate, and is worth holding up to 64 MB.
    /// </summary>
    public const long ResidentSourcePixels = 16_000_000;

    /// <summary>Each level looks this far from what the one above predicts.</summary>
    private const int Search = 2;

    private const int MedianRadius = 3;

    /// <summary>Up to here a whole level costs less than the surroundings of a hundred candidates.</summary>
    private const long ResidentPixels = 2_000_000;

    /// <summary>A level with a shorter side is all rim.</summary>
    private const int LeastSide = 24;

    /// <summary>The squared distance between unrelated vectors, whose features each have unit power.</summary>
    private const float Unrelated = 2 * FeatureVectors.Length;

    /// <summary>The nearest of 25 unrelated vectors comes about this close, so a match no closer is an error.</summary>
    private const float Farthest = 0.75f * Unrelated;

    /// <summary>
    /// Leaving the prediction must gain more than noise does, or disparities would wander along every straight edge.
    /// </summary>
    private static readonly float[] Penalties =
    [
        .. Stencil.Square(Search).Select(shift => 0.02f * Unrelated * float.Hypot(shift.X, shift.Y)),
    ];

    private static readonly float[] Patch = Convolution.Gaussian(7, reach: 2);

    /// <summary>Two planes, along x and y, with a value at every pixel.</summary>
    /// <param name="from">In decibels, as is <paramref name="to"/>, on the same grid.</param>
    public static IImage Between(IImage from, IImage to, int levels, TileScheduler scheduler)
    {
        bool hasLevelAbove = levels > 1 && Math.Min(from.Width, from.Height) >= 2 * LeastSide;
        var above = hasLevelAbove ? Between(Halved(from), Halved(to), levels - 1, scheduler) : null;
        var predicted = above is null
            ? Views.Computed(from, 2, window =>
                [Plane.Filled(window.Width, window.Height, 0), Plane.Filled(window.Width, window.Height, 0)]
            )
            : Doubled(above, from);
        var moved = above is null ? to : Displaced(to, predicted);
        var matched = Views
            .Joined(FeatureVectors.Of(from), FeatureVectors.Of(moved), predicted)
            .Filter(Search + Patch.Length / 2 + MedianRadius, 2, Match);
        return Held(matched, scheduler);

        IImage Halved(IImage image) => Held(new ReducedImage(image, 2, 2), scheduler, ResidentSourcePixels);
    }

    /// <summary>How far from its start each pixel ends after matching there and back.</summary>
    public static IImage RoundTrip(IImage forward, IImage backward) =>
        Views
            .Joined(forward, Displaced(backward, forward))
            .Filter(0, 1, trip =>
                [
                    Plane.Generate(trip[0].Width, trip[0].Height, (x, y) =>
                        float.Hypot(trip[0][x, y] + trip[2][x, y], trip[1][x, y] + trip[3][x, y])
                    ),
                ]
            );

    /// <summary>The image in memory if it is small, and else as it is.</summary>
    public static IImage Held(IImage image, TileScheduler scheduler, long mostPixels = ResidentPixels) =>
        image.Bounds.Area <= mostPixels ? scheduler.Load(image, "Matching") : image;

    private static IImage Doubled(IImage coarse, IImage like) =>
        new WarpedImage(coarse, like.Width, like.Height, (x, y) => (x / 2, y / 2), Resampling.Bilinear).Filter(
            0,
            2,
            planes =>
            {
                Array.ForEach(planes, plane => TensorPrimitives.Multiply(plane.Values, 2, plane.Values));
                return planes;
            }
        );

    /// <summary>What the image shows at each pixel plus its disparity.</summary>
    private static IImage Displaced(IImage image, IImage disparity) => Views.Computed(image, image.PlaneCount, window =>
        {
            using var by = new PlaneSet(disparity.Read(window));
            int reach = 2 + (int)by.Planes.Max(plane => Math.Abs(TensorPrimitives.MaxMagnitudeNumber(plane.Values)));
            using var source = new PlaneSet(image.Read(window.Grow(reach)));
            return Array.ConvertAll(source.Planes, plane =>
                Plane.Generate(window.Width, window.Height, (x, y) =>
                    Resampler.Bilinear(plane, x + reach + 0.5 + by[0][x, y], y + reach + 0.5 + by[1][x, y])
                )
            );
        });

    /// <param name="planes">The features of one image, those of the other as predicted, and the prediction.</param>
    private static Plane[] Match(Plane[] planes)
    {
        const int Side = 2 * Search + 1;
        int width = planes[0].Width;
        int height = planes[0].Height;
        Plane[] distances = [.. Stencil.Square(Search).Select(shift => Distance(planes, shift.Y * width + shift.X))];
        using var pooled = new PlaneSet(distances);
        using var alongX = Plane.Filled(width, height, float.NaN);
        using var alongY = Plane.Filled(width, height, float.NaN);
        for (int y = 0; y < height; y++)
        {
            for (int x = 0; x < width; x++)
            {
                int best = 0;
                float least = Farthest;
                for (int i = 0; i < distances.Length; i++)
                {
                    if (distances[i][x, y] + Penalties[i] < least)
                    {
                        best = i;
                        least = distances[i][x, y] + Penalties[i];
                    }
                }

                if (least < Farthest)
                {
                    alongX[x, y] = planes[^2][x, y] + Vertex(x, y, best, best % Side, 1);
                    alongY[x, y] = planes[^1][x, y] + Vertex(x, y, best, best / Side, Side);
                }
            }
        }

        return [Smoothed(alongX, planes[^2]), Smoothed(alongY, planes[^1])];

        float Vertex(int x, int y, int best, int index, int stride)
        {
            if (index is 0 or Side - 1)
            {
                return index - Search;
            }

            float before = distances[best - stride][x, y];
            float after = distances[best + stride][x, y];
            float bend = before + after - 2 * distances[best][x, y];
            return index - Search + (bend > 0 ? Math.Clamp((before - after) / (2 * bend), -1, 1) : 0);
        }
    }

    /// <summary>
    /// The squared Euclidean distance between each vector and the other image's at a shift, over a patch.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Plane Distance(Plane[] planes, int shift)
    {
        using var squares = Plane.Filled(planes[0].Width, planes[0].Height, 0);
        using var scratch = Plane.Rent(squares.Width, squares.Height);
        int start = Math.Max(0, -shift);
        int length = squares.Values.Length - Math.Abs(shift);
        Span<float> sum = squares.Values.Slice(start, length);
        Span<float> difference = scratch.Values[..length];
        for (int i = 0; i < FeatureVectors.Length; i++)
        {
            TensorPrimitives.Subtract(
                planes[i].Values.Slice(start, length),
                planes[FeatureVectors.Length + i].Values.Slice(start + shift, length),
                difference
            );
            TensorPrimitives.Multiply(difference, difference, difference);
            TensorPrimitives.Add(sum, difference, sum);
        }

        foreach (ref float value in sum)
        {
            value = float.IsNaN(value) ? Unrelated : value;
        }

        var distance = Convolution.Separable(squares, Patch);
        return distance;
    }

    /// <summary>
    /// Medians along rows and then columns, which also fill small gaps. Larger gaps keep the prediction.
    /// </summary>
    private static Plane Smoothed(Plane disparity, Plane predicted)
    {
        using var rows = Median(disparity, 1);
        Plane both = Median(rows, disparity.Width);
        Span<float> values = both.Values;
        Span<float> fallback = predicted.Values;
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = float.IsNaN(values[i]) ? fallback[i] : values[i];
        }

        return both;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Plane Median(Plane plane, int stride)
    {
        var result = Plane.Filled(plane.Width, plane.Height, float.NaN);
        Span<float> values = plane.Values;
        Span<float> medians = result.Values;
        Span<float> sorted = stackalloc float[2 * MedianRadius + 1];
        for (int i = MedianRadius * stride; i < values.Length - MedianRadius * stride; i++)
        {
            int count = 0;
            for (int k = -MedianRadius; k <= MedianRadius; k++)
            {
                float value = values[i + k * stride];
                if (!float.IsNaN(value))
                {
                    int at = count++;
                    for (; at > 0 && sorted[at - 1] > value; at--)
                    {
                        sorted[at] = sorted[at - 1];
                    }

                    sorted[at] = value;
                }
            }

            medians[i] = count >= MedianRadius ? (sorted[(count - 1) / 2] + sorted[count / 2]) / 2 : float.NaN;
        }

        return result;
    }
}
