using System.Runtime.CompilerServices;

namespace GeoSarReg.Sdk;

/// <summary>What a sample shows of one plane. Zeros are left out wherever they could be fill.</summary>
internal sealed class BandSample
{
    /// <summary>One pixel in so many along each axis is enough for a share or a median.</summary>
    private const int Step = 5;

    /// <summary>Speckle is independent at this distance, and terrain is not.</summary>
    private const int FarLag = 16;

    /// <summary>
    /// Neighbours in a radar image differ by 0.4 to 1 times as much as far pixels do, and in a DEM by under 0.2.
    /// </summary>
    private const double LeastRoughness = 0.3;

    /// <summary>A ramp bends by less than this share of its slope.</summary>
    private const double MostBend = 0.05;

    /// <summary>Classes have few values, and most pixels equal their neighbours. A mask has fewer still.</summary>
    private const int MostClasses = 64,
        MostFlags = 4;
    private const double LeastFlatness = 0.5;

    /// <summary>Level terrain in whole metres has few values too, but passes through each on its way.</summary>
    private const int FewestTerraces = 8;
    private const double LeastSingleSteps = 0.9;

    /// <summary>Fewer of a mask's pixels than this share lie at a boundary between two codes.</summary>
    private const double LeastWavering = 0.1;

    /// <summary>Fewer sampled values than this say nothing of a band's kind.</summary>
    private const int FewestValues = 25;

    /// <summary>Programs mark missing data by -99 or less. A smaller share of pixels may be outliers.</summary>
    private const float HighestFloor = -99;
    private const double LeastFloorShare = 0.01;

    private readonly float[] sorted;
    private readonly HashSet<float> distinct = [];
    private double near,
        far,
        bend;
    private int count,
        flat,
        compared,
        steps,
        singleSteps,
        zeros;

    /// <param name="blank">What a stored zero reads as.</param>
    public BandSample(Plane[] patches, float blank)
    {
        Patches = patches;
        Blank = blank;
        List<float> values = [];
        foreach (var patch in patches)
        {
            Measure(patch, values);
        }

        sorted = [.. values];
        Array.Sort(sorted);
    }

    public Plane[] Patches { get; }

    public float Blank { get; }

    /// <summary>Whether any value is neither no-data nor zero.</summary>
    public bool HasValues => count > 0;

    public bool IsWhole { get; private set; } = true;

    public bool IsConstant => distinct.Count == 1;

    public float Median => Quantile(0.5);

    /// <summary>Whether most pixels equal their neighbours, as in a drawing.</summary>
    public bool IsFlat => flat > LeastFlatness * count;

    /// <summary>Whether it changes from pixel to pixel as speckle does.</summary>
    public bool IsRough => far > 0 && near >= LeastRoughness * far && !IsFlat;

    /// <summary>Whether it is rough, and has more values than classes have.</summary>
    public bool IsGrainy => IsRough && distinct.Count > MostClasses;

    /// <summary>Whether it wavers among a few neighbouring counts, as a picture that is nearly black does.</summary>
    public bool IsFaint => singleSteps > LeastSingleSteps * steps && steps > LeastWavering * compared;

    /// <summary>Whether it is all but a plane, as the incidence angle on the ellipsoid is.</summary>
    public bool IsRamp => far > 0 && bend < MostBend * far;

    /// <summary>Whether its values are a mask's or classes.</summary>
    public bool IsCodes
    {
        get
        {
            bool isTerraced = distinct.Count >= FewestTerraces && singleSteps > LeastSingleSteps * steps;
            bool isClasses = distinct.Count <= MostClasses && IsFlat && !isTerraced;
            return IsWhole && count + zeros >= FewestValues && (distinct.Count <= MostFlags || isClasses);
        }
    }

    /// <summary>A value such as -32768 that many pixels have, with a gap above it; null if there is none.</summary>
    public float? Floor
    {
        get
        {
            float least = Quantile(0);
            bool isCommon = least <= HighestFloor && float.IsInteger(least) && Quantile(LeastFloorShare) == least;
            return isCommon && count >= FewestValues && ShareBelow(least / 2) == Share(value => value == least)
                ? least
                : null;
        }
    }

    /// <summary>NaN when there are no values.</summary>
    public float Quantile(double share) => sorted.Length == 0 ? float.NaN : sorted[(int)(share * (sorted.Length - 1))];

    /// <summary>The share of the values that pass a test; NaN when there are none.</summary>
    public double Share(Predicate<float> test) => (double)Array.FindAll(sorted, test).Length / sorted.Length;

    public double ShareBelow(float limit) => Share(value => value < limit);

    /// <summary>The share of the sampled pixels with values in both bands that pass a test.</summary>
    public double ShareWith(BandSample other, Func<float, float, bool> test)
    {
        int passed = 0,
            tried = 0;
        foreach (var (mine, theirs) in Patches.Zip(other.Patches))
        {
            for (int i = 0; i < mine.Values.Length; i += Step * Step)
            {
                if (IsValue(mine.Values[i]) && other.IsValue(theirs.Values[i]))
                {
                    tried++;
                    passed += test(mine.Values[i], theirs.Values[i]) ? 1 : 0;
                }
            }
        }

        return (double)passed / tried;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsValue(float value) => value != Blank && !float.IsNaN(value);

    private void Measure(Plane patch, List<float> values)
    {
        for (int y = 0; y < patch.Height; y += Step)
        {
            var row = patch.Row(y);
            for (int x = 0; x < row.Length; x += Step)
            {
                float value = row[x];
                zeros += value == Blank ? 1 : 0;
                if (!IsValue(value))
                {
                    continue;
                }

                values.Add(value);
                Count(value);
                if (x + FarLag < row.Length && y + FarLag < patch.Height)
                {
                    Compare(value, row[x + 1], row[x + FarLag / 2], row[x + FarLag]);
                    Compare(value, patch[x, y + 1], patch[x, y + FarLag / 2], patch[x, y + FarLag]);
                }

                bool isInside = x + 1 < row.Length && y + 1 < patch.Height;
                flat += isInside && value == row[x + 1] && value == patch[x, y + 1] ? 1 : 0;
            }
        }
    }

    private void Count(float value)
    {
        count++;
        IsWhole &= value == MathF.Floor(value);
        if (distinct.Count <= MostClasses)
        {
            distinct.Add(value);
        }
    }

    /// <summary>Takes four pixels along a line.</summary>
    private void Compare(float value, float next, float halfway, float last)
    {
        if (IsValue(next) && IsValue(halfway) && IsValue(last))
        {
            float step = Math.Abs(next - value);
            compared++;
            near += step;
            far += Math.Abs(last - value);
            bend += Math.Abs(value - 2 * halfway + last);
            steps += step > 0 ? 1 : 0;
            singleSteps += step == 1 ? 1 : 0;
        }
    }
}
