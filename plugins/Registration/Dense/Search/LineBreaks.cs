using System.Numerics.Tensors;

namespace GeoSarReg.Registering;

/// <summary>
/// Finds the lines and columns at which an image's own texture breaks off, as where a mosaic was joined or lines were
/// dropped.
/// </summary>
/// <remarks>
/// It needs no reference, so it sees a seam in blank ground too. A step in brightness alone, as between sub-swaths, is
/// no break.
/// </remarks>
internal static class LineBreaks
{
    /// <summary>A larger image is not read at full resolution for this.</summary>
    private const double MostPixels = 4e6;

    /// <summary>
    /// A line is compared with this many on either side. Nearer than that to the edge, a part is too thin to matter.
    /// </summary>
    private const int Neighbours = 8;

    /// <summary>
    /// At a break the lines keep under this share of their usual likeness, and lose this many standard deviations of
    /// it.
    /// </summary>
    private const double MostShare = 0.4,
        LeastDeviations = 7;

    /// <summary>The likeness of two lines is measured only where they share this much of the image's width.</summary>
    private const double LeastShared = 0.2;

    /// <summary>
    /// Differences are taken over this many pixels, so that they hold structure and not only speckle, and clipped to
    /// this many deviations.
    /// </summary>
    private const int Lag = 3;
    private const float Clip = 1.5f;

    /// <summary>For each break, the lesser part of the image, with no shift.</summary>
    public static SeamPart[] Find(Source image)
    {
        var extent = image.Extent;
        if (extent.Width * extent.Height > MostPixels)
        {
            return [];
        }

        using var planes = new PlaneSet(
            image.Draw(
                (int)extent.Width,
                (int)extent.Height,
                AffineTransform.Translation(new(extent.MinX, extent.MinY))
            )
        );
        var plane = planes[0];
        var turned = Plane.Generate(plane.Height, plane.Width, (x, y) => plane[y, x]);
        return
        [
            .. Breaks(plane).Select(line => Lesser(new(0, 1), line, plane.Height, extent.MinY)),
            .. Breaks(turned).Select(column => Lesser(new(1, 0), column, plane.Width, extent.MinX)),
        ];
    }

    private static SeamPart Lesser(Point2 axis, int at, int length, double origin) =>
        2 * at > length ? new(axis, origin + at, default) : new(-axis, -origin - at, default);

    /// <summary>The lines that do not go on from the one before.</summary>
    private static IEnumerable<int> Breaks(Plane plane)
    {
        var likeness = Likeness(plane);
        for (int line = Neighbours + 1; line < plane.Height - Neighbours; line++)
        {
            // The lesser of the two sides counts, since a shore or a road along the lines changes the texture too.
            double usual = Math.Min(
                Median(likeness[(line - Neighbours)..line]),
                Median(likeness[(line + 1)..(line + 1 + Neighbours)])
            );
            var (own, samples) = likeness[line];
            if (own < MostShare * usual && (usual - own) * Math.Sqrt(samples) > LeastDeviations)
            {
                yield return line;

                // Resampling smears a break over two or three lines.
                line += Lag;
            }
        }

        static double Median((double Correlation, double Samples)[] lines) =>
            lines.Select(line => line.Correlation).Order().ElementAt(lines.Length / 2);
    }

    /// <summary>
    /// For each line, how the changes along it correlate with those of the line before; NaN where they share too
    /// little.
    /// </summary>
    private static (double Correlation, double Samples)[] Likeness(Plane plane)
    {
        var likeness = new (double, double)[plane.Height];
        float[] before = new float[plane.Width - Lag];
        float[] changes = new float[before.Length];
        for (int line = 0; line < plane.Height; line++)
        {
            TensorPrimitives.Subtract(plane.Row(line)[Lag..], plane.Row(line)[..^Lag], changes);
            TensorPrimitives.Clamp(changes, -Clip, Clip, changes);
            double product = 0;
            double squares = 0;
            double otherSquares = 0;
            int samples = 0;
            for (int x = 0; x < changes.Length; x++)
            {
                if (float.IsFinite(changes[x] + before[x]) && (changes[x] != 0 || before[x] != 0))
                {
                    product += changes[x] * before[x];
                    squares += changes[x] * changes[x];
                    otherSquares += before[x] * before[x];
                    samples++;
                }
            }

            likeness[line] = (
                samples < LeastShared * changes.Length ? double.NaN : product / Math.Sqrt(squares * otherSquares),
                samples
            );
            (before, changes) = (changes, before);
        }

        return likeness;
    }
}
