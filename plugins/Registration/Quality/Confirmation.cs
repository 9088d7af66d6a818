namespace GeoSarReg.Registering;

/// <summary>
/// Decides which ground the reference confirms. A place counts only if the ground around it agrees on every side, and
/// so does every strip of the image that holds it.
/// </summary>
internal sealed class Confirmation
{
    /// <summary>Cells are summed in square bins, about this many along the image's side.</summary>
    private const double BinsAcross = 48;

    /// <summary>
    /// A neighbourhood grows until its structure would score this much if it matched as the image does on the whole,
    /// but no further than this share of the image's side.
    /// </summary>
    private static readonly double ExpectedScore = Tune.Of("EZ", 6),
        WidestReach = Tune.Of("WR", 0.2);

    /// <summary>
    /// It must then score this much. It may grow this many times as far to get there, if nothing speaks against it on
    /// the way.
    /// </summary>
    private static readonly double LeastScore = Tune.Of("LZ", 3),
        FurtherGrowth = Tune.Of("FG", 2);

    /// <summary>
    /// Ground speaks against a place when its structure should score this much, and it has under this share of that.
    /// </summary>
    private static readonly double TellingScore = Tune.Of("TZ", 4),
        LeastShare = Tune.Of("LS", 0.15);

    private readonly EdgeStrips strips;
    private readonly Box area;
    private readonly double bin,
        gain,
        spacing;
    private readonly int columns,
        rows,
        widest;

    /// <summary>The sum of all cells above and to the left of each corner of a bin.</summary>
    private readonly Support[] sums;

    /// <param name="spacing">The distance between the fit's cells, in pixels.</param>
    public Confirmation(DenseFit fit, double spacing)
    {
        this.spacing = spacing;
        strips = new(fit);
        area = fit.Grid.Domain;
        bin = fit.Grid.Side / BinsAcross;
        columns = (int)(area.Width / bin) + 1;
        rows = (int)(area.Height / bin) + 1;
        widest = (int)(WidestReach * BinsAcross);

        var supports = Support.Of(fit);
        gain = Support.Gain(supports);
        sums = new Support[(columns + 1) * (rows + 1)];
        foreach (var (cell, support) in fit.Cells.Zip(supports))
        {
            var (column, row) = BinOf(cell.Pixel);
            sums[(row + 1) * (columns + 1) + column + 1] += support;
        }

        for (int i = 1; i < sums.Length; i++)
        {
            sums[i] += i % (columns + 1) > 0 ? sums[i - 1] : default;
        }

        for (int i = columns + 1; i < sums.Length; i++)
        {
            sums[i] += sums[i - columns - 1];
        }
    }

    public bool Confirms(Point2 pixel)
    {
        if (!area.Contains(pixel) || !strips.Vouch(pixel, spacing))
        {
            return false;
        }

        var (x, y) = BinOf(pixel);
        int furthest = widest;
        for (int reach = (int)Math.Ceiling(spacing / bin); reach <= furthest; reach++)
        {
            var around = Sum(x - reach, y - reach, x + reach, y + reach);
            if (Expected(around) < ExpectedScore && reach < furthest)
            {
                continue;
            }

            ReadOnlySpan<Support> halves =
            [
                Sum(x - reach, y - reach, x, y + reach),
                Sum(x, y - reach, x + reach, y + reach),
                Sum(x - reach, y - reach, x + reach, y),
                Sum(x - reach, y, x + reach, y + reach),
            ];
            if (around.Score >= LeastScore && !AnySpeaksAgainst(halves))
            {
                return true;
            }

            if (AnySpeaksAgainst([around]))
            {
                return false;
            }

            furthest = Math.Min(furthest, (int)(FurtherGrowth * reach));
        }

        return false;
    }

    private double Expected(Support support) => gain * Math.Sqrt(Math.Max(0, support.Variance));

    private bool AnySpeaksAgainst(ReadOnlySpan<Support> parts)
    {
        foreach (var part in parts)
        {
            if (Expected(part) >= TellingScore && part.Score < LeastShare * Expected(part))
            {
                return true;
            }
        }

        return false;
    }

    private (int Column, int Row) BinOf(Point2 pixel) =>
        (
            (int)Math.Clamp((pixel.X - area.MinX) / bin, 0, columns - 1),
            (int)Math.Clamp((pixel.Y - area.MinY) / bin, 0, rows - 1)
        );

    /// <summary>Of the bins in a box, its last column and row included.</summary>
    private Support Sum(int left, int top, int right, int bottom)
    {
        int above = Math.Max(0, top) * (columns + 1);
        int below = Math.Min(rows, bottom + 1) * (columns + 1);
        left = Math.Max(0, left);
        right = Math.Min(columns, right + 1);
        var added = sums[below + right] + sums[above + left];
        var removed = sums[below + left] + sums[above + right];
        return new(added.Correlation - removed.Correlation, added.Variance - removed.Variance);
    }
}
