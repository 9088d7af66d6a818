using GeoSarReg.Imaging;
using GeoSarReg.Mapping;

namespace GeoSarReg.Sdk;

/// <summary>The fill around a swath, in a file that declares no no-data value.</summary>
/// <remarks>
/// Where dark ground is zero too, only what is beyond the <see cref="Outline"/> is left out, so that black water inside
/// the scene keeps its shore. <see cref="RasterBands"/> finds all other fill.
/// </remarks>
public sealed class ZeroBorder
{
    private const int Side = ZeroSquares.Side;

    /// <summary>Lossy compression leaves a black border a little above zero: up to this share of the mean.</summary>
    private const float BlankShare = 0.06f;

    /// <summary>
    /// A smaller share of the samples outside the outline is a dark corner, or too narrow for the outline to follow.
    /// </summary>
    private const double LeastShare = 0.02;

    private ZeroBorder(bool fillsCorner, ConvexOutline? outline)
    {
        FillsCorner = fillsCorner;
        Outline = outline;
    }

    /// <summary>
    /// Whether a corner of the image is a square of zeros. Only a sample that kept its patches can show it.
    /// </summary>
    public bool FillsCorner { get; }

    /// <summary>
    /// The convex hull of the data, in pixels; null if the border is too narrow. From a sparse sample, it cuts off some
    /// of the data's rim too.
    /// </summary>
    public ConvexOutline? Outline { get; }

    /// <summary>Null when the image has no such border.</summary>
    public static ZeroBorder? Find(PixelSample sample)
    {
        bool fillsCorner = HasEmptyCorner(sample);
        var outline = OutlineOfData(sample);
        return fillsCorner || outline is not null ? new(fillsCorner, outline) : null;
    }

    private static bool HasEmptyCorner(PixelSample sample)
    {
        if (sample.Patches.Count == 0 || Math.Min(sample.Windows[0].Width, sample.Windows[0].Height) <= Side)
        {
            return false;
        }

        int across = sample.Windows.Count(window => window.Y == sample.Windows[0].Y);
        int right = sample.Windows[0].Width - Side;
        int bottom = sample.Windows[0].Height - Side;
        return Has(0, 0, 0) || Has(across - 1, right, 0) || Has(^across, 0, bottom) || Has(^1, right, bottom);

        bool Has(Index patch, int x, int y) => IsEmpty(sample.Patches[patch][0], x, y);
    }

    private static ConvexOutline? OutlineOfData(PixelSample sample)
    {
        float[] brightest = new float[sample.Positions.Count];
        foreach (float[] plane in sample.Values)
        {
            for (int i = 0; i < plane.Length; i++)
            {
                brightest[i] = float.MaxNumber(brightest[i], Math.Abs(plane[i]));
            }
        }

        Point2[] zeros = [.. sample.Positions.Where((_, i) => brightest[i] == 0).Select(CentreOf)];
        if (zeros.Length == 0 || zeros.Length < LeastShare * brightest.Length)
        {
            return null;
        }

        // A sample is solid when its four neighbours have data too, which ringing around the border does not manage.
        float blank = BlankShare * brightest.Average();
        HashSet<(int, int)> dark = [.. sample.Positions.Where((_, i) => brightest[i] <= blank)];
        (int X, int Y)[] around = [(0, 0), (sample.Step, 0), (-sample.Step, 0), (0, sample.Step), (0, -sample.Step)];
        var solid = sample.Positions.Where(at => !around.Any(step => dark.Contains((at.X + step.X, at.Y + step.Y))));
        var rowEnds = solid.GroupBy(at => at.Y).SelectMany(row => new[] { row.Min(), row.Max() });
        var outline = ConvexOutline.Around(rowEnds.Select(CentreOf), inset: 0.5);
        bool isWide = outline is not null && zeros.Count(zero => !outline.Holds(zero)) >= LeastShare * brightest.Length;
        return isWide ? outline : null;

        static Point2 CentreOf((int X, int Y) pixel) => new(pixel.X + 0.5, pixel.Y + 0.5);
    }

    private static bool IsEmpty(Plane plane, int left, int top)
    {
        for (int y = top; y < top + Side; y++)
        {
            foreach (float value in plane.Row(y).Slice(left, Side))
            {
                if (value != 0)
                {
                    return false;
                }
            }
        }

        return true;
    }
}
