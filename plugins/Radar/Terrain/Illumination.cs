using System.Buffers;
using System.Runtime.CompilerServices;

namespace GeoSarReg.Radar;

/// <summary>How the radar sees a piece of ground. These are the values of the mask.</summary>
[Flags]
internal enum Visibility : byte
{
    Plain = 0,
    Layover = 1,
    Shadow = 2,
}

/// <summary>
/// The terrain as the radar sees it, over one window of the image: the lit area of each pixel, and where there is
/// layover or shadow.
/// </summary>
/// <remarks>
/// This is the area of Small (2011), integrated exactly along each line's profile of the terrain and not scattered from
/// facets, so it has no holes and no moiré however coarse the DEM is. In the line's plane, ground from (x₁, z₁) to (x₂,
/// z₂) shows the sensor a width of r·Δα, where α is the look angle; only what rises above all nearer ground is lit.
/// That width is shared among the pixels between the two ranges, and divided by their extent in slant range. Level
/// ground gives cot θ.
/// </remarks>
internal sealed class Illumination : IDisposable
{
    private const int PerLine = TerrainProfiles.PerLine;

    private readonly TerrainProfiles profiles;
    private readonly Window padded;
    private readonly byte[]? flags;

    public Illumination(ZeroDopplerSwath swath, Dem dem, Window window, bool withMask)
    {
        padded = window.Grow(1);
        using (profiles = new(swath, dem, padded))
        {
            flags = withMask ? ArrayPool<byte>.Shared.Rent(profiles.Count * window.Height * PerLine) : null;
            Area = Plane.Filled(window.Width, window.Height, 0);
            float[] lit = new float[padded.Width];

            // The profiles run a quarter of a line before and after each line's centre, and are shared between lines as
            // they are between columns.
            for (int profile = -1; profile <= window.Height * PerLine; profile++)
            {
                profiles.Trace(window.Y * PerLine + profile);
                Integrate(lit);
                int line = profile >> 1;
                Add(lit, line, 3f / 8);
                Add(lit, profile % PerLine == 0 ? line - 1 : line + 1, 1f / 8);
                if (flags is not null && line >= 0 && line < window.Height)
                {
                    Classify(flags.AsSpan(profile * profiles.Count, profiles.Count));
                }
            }
        }
    }

    /// <summary>
    /// β⁰ over flattened γ⁰ for each pixel of the window. NaN where the DEM does not hold all of the pixel's ground.
    /// </summary>
    public Plane Area { get; }

    /// <summary>Of the ground that is so many metres across the track on a line of the window.</summary>
    public Visibility At(double line, double across)
    {
        if (profiles.Count == 0)
        {
            return Visibility.Plain;
        }

        int profile = (int)Math.Floor(line * PerLine) - (padded.Y + 1) * PerLine;
        return (Visibility)
            flags![profile * profiles.Count + Math.Clamp(profiles.SampleBefore(across), 0, profiles.Count - 1)];
    }

    public void Dispose()
    {
        Area.Dispose();
        if (flags is not null)
        {
            ArrayPool<byte>.Shared.Return(flags);
        }
    }

    private void Add(float[] lit, int line, float share)
    {
        var row = line >= 0 && line < Area.Height ? Area.Row(line) : [];
        for (int x = 0; x < row.Length; x++)
        {
            row[x] += share * lit[x + 1];
        }
    }

    private void Integrate(Span<float> row)
    {
        row.Clear();
        ReadOnlySpan<double> tangents = profiles.Tangents,
            columns = profiles.Columns,
            weights = profiles.Weights;
        double horizon = double.NegativeInfinity,
            last = profiles.NearSide;
        bool joined = false;
        for (int i = 0; i < profiles.Count; i++)
        {
            double tangent = tangents[i],
                column = columns[i];
            if (double.IsNaN(tangent))
            {
                joined = false;
                continue;
            }

            if (!joined)
            {
                Spread(row, last, column, float.NaN);
            }
            else if (tangent > horizon)
            {
                // Only the far part of the piece is lit where it comes out of a shadow.
                double from =
                    horizon > tangents[i - 1]
                        ? column + (last - column) * (tangent - horizon) / (tangent - tangents[i - 1])
                        : last;
                Spread(row, from, column, (tangent - horizon) * (weights[i - 1] + weights[i]) / 2);
            }

            (horizon, last, joined) = (tangent > horizon ? tangent : horizon, column, true);
        }

        Spread(row, last, -profiles.NearSide, float.NaN);
    }

    /// <summary>
    /// Spreads an amount evenly between two positions along the line. Each bit of it goes to the two nearest pixels, by
    /// its nearness.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Spread(Span<float> row, double from, double to, double amount)
    {
        // In these positions the centres of pixels are whole numbers. The row's first and last pixel get only half
        // their due, and are not used.
        var (low, high) = from < to ? (from - 0.5, to - 0.5) : (to - 0.5, from - 0.5);
        if (high < padded.X || low >= padded.Right - 1)
        {
            return;
        }

        int first = low > padded.X ? (int)Math.Floor(low) : padded.X,
            final = high < padded.Right - 1 ? (int)Math.Floor(high) : padded.Right - 2;
        bool isWhole = low >= first && high < first + 1;
        double density = isWhole ? 0 : amount / (high - low);
        for (int x = first; x <= final; x++)
        {
            double start = low > x ? low : x,
                end = high < x + 1 ? high : x + 1;
            double part = isWhole ? amount : density * (end - start),
                further = part * ((start + end) / 2 - x);
            row[x - padded.X] += (float)(part - further);
            row[x - padded.X + 1] += (float)further;
        }
    }

    /// <summary>
    /// A piece is in layover when nearer ground is further in range than some of it, or further ground is nearer.
    /// </summary>
    private void Classify(Span<byte> pieces)
    {
        pieces.Clear();
        ReadOnlySpan<double> tangents = profiles.Tangents,
            ranges = profiles.Ranges;
        double horizon = double.NegativeInfinity,
            furthest = horizon,
            nearest = double.PositiveInfinity;
        for (int i = 0; i + 1 < pieces.Length; i++)
        {
            (horizon, furthest) = (
                tangents[i] > horizon ? tangents[i] : horizon,
                ranges[i] > furthest ? ranges[i] : furthest
            );
            bool shaded = tangents[i] < horizon || tangents[i + 1] < horizon,
                overlaid = ranges[i] < furthest || ranges[i + 1] < furthest;
            pieces[i] = (byte)((shaded ? Visibility.Shadow : 0) | (overlaid ? Visibility.Layover : 0));
        }

        for (int i = pieces.Length - 2; i >= 0; i--)
        {
            nearest = ranges[i + 1] < nearest ? ranges[i + 1] : nearest;
            pieces[i] |= (byte)(ranges[i] > nearest || ranges[i + 1] > nearest ? Visibility.Layover : 0);
        }
    }
}
