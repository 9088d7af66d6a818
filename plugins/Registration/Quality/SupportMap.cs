namespace GeoSarReg.Registering;

/// <summary>
/// Tests one kind of agreement at a place: the ground around it must have it on every side, and so must every strip of
/// the image that holds it.
/// </summary>
internal sealed class SupportMap
{
    /// <summary>Cells are summed in square bins, about this many along the image's side.</summary>
    private const double BinsAcross = 48;

    /// <summary>
    /// A neighbourhood grows until its structure would score this much if it matched as the image does on the whole,
    /// but no further than this share of the image's side.
    /// </summary>
    private const double ExpectedScore = 6,
        WidestReach = 0.25;

    /// <summary>
    /// It must then score this much. It may grow this many times as far to get there, if nothing speaks against it on
    /// the way.
    /// </summary>
    private const double LeastScore = 2.7,
        FurtherGrowth = 2.5;

    /// <summary>
    /// Ground speaks against a place when its structure should score this much, and it has under this share of that.
    /// </summary>
    private const double TellingScore = 4,
        LeastShare = 0.08;

    /// <summary>What every strip that holds the place must score.</summary>
    private const double LeastStripScore = 2.1;

    /// <summary>
    /// The same under a field that is free to follow chance likenesses, which then agree a little everywhere.
    /// </summary>
    private const double LeastShareIfFree = 0.35;

    private readonly double leastScore,
        leastShare;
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
    /// <param name="strictness">A factor on the scores that are needed.</param>
    public SupportMap(DenseFit fit, Support[] supports, double spacing, double strictness)
    {
        this.spacing = spacing;
        bool isFree = fit.Model.Field is { Form: not FieldForm.Flight };
        leastShare = isFree ? LeastShareIfFree : LeastShare;
        strips = new(fit.Cells, supports, strictness * LeastStripScore);
        leastScore = strictness * LeastScore;
        area = fit.Grid.Domain;
        bin = fit.Grid.Side / BinsAcross;
        columns = (int)(area.Width / bin) + 1;
        rows = (int)(area.Height / bin) + 1;
        widest = (int)(WidestReach * BinsAcross);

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
            if (around.Score >= leastScore && !AnySpeaksAgainst(halves))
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
            if (Expected(part) >= TellingScore && part.Score < leastShare * Expected(part))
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
