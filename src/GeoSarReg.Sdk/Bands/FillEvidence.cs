namespace GeoSarReg.Sdk;

/// <summary>
/// What a sample shows of the areas of zeros in some planes. Fill ends abruptly; black ground and sea level fade out.
/// </summary>
internal sealed class FillEvidence
{
    /// <summary>Fewer zeros than this in the sample are no area.</summary>
    private const int FewestZeros = 64;

    /// <summary>Of whole numbers, these are as good as zero.</summary>
    private const float FewCounts = 2;

    /// <summary>Around clipped speckle, more than this share of the pixels is as good as zero too.</summary>
    private const double LeastFrayed = 0.1;

    /// <summary>Beside fill, most pixels have at least this share of the usual value. A coast is lower.</summary>
    private const float CliffShare = 0.4f;

    /// <summary>For each patch with areas, which of its pixels lie in them.</summary>
    private readonly Dictionary<int, bool[]> areas = [];

    private int rim,
        frayed,
        high;

    /// <param name="planes">Those that are zero together.</param>
    public FillEvidence(BandSample[] planes)
    {
        float[] blanks = Array.ConvertAll(planes, plane => plane.Blank);
        float black = planes[0].IsWhole && planes[0].Median > FewCounts ? FewCounts : 0;
        float cliff = CliffShare * Math.Abs(planes[0].Median - blanks[0]);
        foreach (var (index, first) in planes[0].Patches.Index())
        {
            if (Math.Min(first.Width, first.Height) > 2 * ZeroSquares.Reach && ZeroSquares.MayHaveAny(first, blanks[0]))
            {
                using var levels = ZeroSquares.Levels(Array.ConvertAll(planes, plane => plane.Patches[index]), blanks);
                areas[index] = ZeroSquares.In(levels);
                Measure(levels, areas[index], black, cliff);
            }
        }
    }

    /// <summary>How many sampled pixels lie in squares of zeros.</summary>
    public int Zeros { get; private set; }

    public bool HasAreas => Zeros >= FewestZeros;

    /// <summary>Whether the areas are dark ground that was clipped or rounded to zero.</summary>
    public bool IsFrayed => frayed > LeastFrayed * rim;

    /// <summary>Whether the values beside the areas are as large as anywhere.</summary>
    public bool IsAbrupt => HasAreas && 2 * high > rim;

    /// <summary>Whether the areas lie elsewhere in other planes of the same raster.</summary>
    public bool DiffersFrom(FillEvidence other)
    {
        int shared = 0;
        foreach (var (patch, mine) in areas)
        {
            shared += mine.Zip(other.areas.GetValueOrDefault(patch, [])).Count(pixel => pixel.First && pixel.Second);
        }

        return Zeros + other.Zeros - 2 * shared >= FewestZeros;
    }

    private void Measure(Plane levels, bool[] inSquare, float black, float cliff)
    {
        const int Reach = ZeroSquares.Reach;
        int width = levels.Width - 2 * Reach;
        Zeros += inSquare.AsSpan().Count(true);
        for (int i = width; i < inSquare.Length - width; i++)
        {
            var (y, x) = Math.DivRem(i, width);
            if (inSquare[i] || x == 0 || x == width - 1)
            {
                continue;
            }

            float level = Math.Abs(levels[x + Reach, y + Reach]);
            bool isBeside = inSquare[i - 1] || inSquare[i + 1] || inSquare[i - width] || inSquare[i + width];
            if (isBeside && !float.IsNaN(level))
            {
                rim++;
                frayed += level <= black ? 1 : 0;
                high += level >= cliff ? 1 : 0;
            }
        }
    }
}
