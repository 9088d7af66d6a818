using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace GeoSarReg.Registering;

/// <summary>A position in a tile at which a template correlates well, as it is or turned by 180°.</summary>
internal readonly record struct SearchPeak(int X, int Y, bool Turned, float Score);

/// <summary>
/// A rectangle of positions on the reference at one scale, ready to be correlated with any number of templates.
/// </summary>
/// <remarks>
/// Multiplying a spectrum by a template's Hartley transform gives the correlations with the template and with the
/// template turned by 180° as the difference and the sum of the two parts of one inverse transform.
/// </remarks>
internal sealed class SearchTile : IDisposable
{
    /// <summary>
    /// Added to the reference's mean energy under the image, so that a nearly empty place cannot win by its one
    /// feature.
    /// </summary>
    private const float EnergyFloor = 0.2f;

    /// <summary>Below this mean energy there is nothing to match.</summary>
    private const float LeastEnergy = 0.001f;

    /// <summary>Peaks kept for each surface, and the rows that must lie between them.</summary>
    private const int Peaks = 2;
    private const int PeakRadius = 3;

    private readonly (Plane Real, Plane Imaginary)[] spectra;
    private readonly Plane weights;

    /// <param name="channels">
    /// The reference around the positions, with a margin of the template's radius. They are only read.
    /// </param>
    /// <param name="size">The side of the transforms.</param>
    /// <param name="footprint">The side of a square with the template's area.</param>
    public SearchTile(Plane[] channels, int margin, int size, int footprint)
    {
        int width = channels[0].Width - 2 * margin;
        int height = channels[0].Height - 2 * margin;
        using var energy = Plane.Filled(channels[0].Width, channels[0].Height, 0);
        Array.ForEach(channels, channel =>
            TensorPrimitives.MultiplyAdd(channel.Values, channel.Values, energy.Values, energy.Values)
        );
        using var under = Convolution.Separable(energy, [.. Enumerable.Repeat(1f / (footprint | 1), footprint | 1)]);
        weights = Plane.Generate((width + 7) / 8 * 8, height, (x, y) =>
            x < width && under[x + margin, y + margin] > LeastEnergy
                ? 1 / MathF.Sqrt(under[x + margin, y + margin] + EnergyFloor)
                : 0
        );
        IsEmpty = TensorPrimitives.Max(weights.Values) == 0;
        spectra = IsEmpty ? [] : [.. channels.Select(channel => Spectrum(channel, margin, size))];
    }

    public bool IsEmpty { get; }

    /// <summary>The Hartley transform of a template's channel, whose centre is pixel (margin, margin).</summary>
    public static Plane Hartley(Plane channel, int margin, int size)
    {
        var (real, imaginary) = Spectrum(channel, margin, size);
        TensorPrimitives.Subtract(real.Values, imaginary.Values, real.Values);
        imaginary.Dispose();
        return real;
    }

    /// <summary>The best positions for the template as it is, and turned by 180°.</summary>
    public List<SearchPeak> Correlate(Plane[] template)
    {
        int size = template[0].Width;
        using var real = Plane.Rent(size, size);
        using var imaginary = Plane.Rent(size, size);
        using var scores = Plane.Rent(weights.Width, weights.Height);
        TensorPrimitives.Multiply(spectra[0].Real.Values, template[0].Values, real.Values);
        TensorPrimitives.Multiply(spectra[0].Imaginary.Values, template[0].Values, imaginary.Values);
        for (int channel = 1; channel < spectra.Length; channel++)
        {
            var factors = template[channel].Values;
            TensorPrimitives.MultiplyAdd(spectra[channel].Real.Values, factors, real.Values, real.Values);
            TensorPrimitives.MultiplyAdd(
                spectra[channel].Imaginary.Values,
                factors,
                imaginary.Values,
                imaginary.Values
            );
        }

        using var parts = new PlaneSet(Fft2D.Inverse(real, imaginary));
        List<SearchPeak> peaks = [];
        float[] rowBest = new float[weights.Height];
        for (int sign = -1; sign <= 1; sign += 2)
        {
            Score(parts[0], parts[1], sign, scores, rowBest);
            for (int n = 0; n < Peaks; n++)
            {
                int y = TensorPrimitives.IndexOfMax(rowBest);
                bool isPeak = rowBest[y] > 0;
                if (!isPeak)
                {
                    break;
                }

                peaks.Add(new(scores.Row(y).IndexOf(rowBest[y]), y, sign > 0, rowBest[y]));
                rowBest.AsSpan(Math.Max(0, y - PeakRadius)..Math.Min(rowBest.Length, y + PeakRadius + 1)).Clear();
            }
        }

        return peaks;
    }

    public void Dispose()
    {
        foreach (var (real, imaginary) in spectra)
        {
            real.Dispose();
            imaginary.Dispose();
        }
    }

    /// <summary>
    /// The spectrum of a channel that is wrapped round so that pixel (margin, margin) is at the origin.
    /// </summary>
    private static (Plane Real, Plane Imaginary) Spectrum(Plane channel, int margin, int size)
    {
        using var wrapped = Plane.Filled(size, size, 0);
        using var zero = Plane.Filled(size, size, 0);
        for (int corner = 0; corner < 4; corner++)
        {
            wrapped.Paste(channel, corner % 2 * size - margin, corner / 2 * size - margin);
        }

        return Fft2D.Forward(wrapped, zero);
    }

    /// <summary>scores = (a + sign · b) · weights, noting each row's best.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Score(Plane a, Plane b, float sign, Plane scores, Span<float> rowBest)
    {
        for (int y = 0; y < weights.Height; y++)
        {
            Span<float> first = a.Row(y);
            Span<float> second = b.Row(y);
            Span<float> weight = weights.Row(y);
            Span<float> row = scores.Row(y);
            Vector<float> best = default;
            for (int x = 0; x < weight.Length; x += Vector<float>.Count)
            {
                var score =
                    (new Vector<float>(first[x..]) + sign * new Vector<float>(second[x..]))
                    * new Vector<float>(weight[x..]);
                best = Vector.MaxNative(best, score);
                score.CopyTo(row[x..]);
            }

            rowBest[y] = 0;
            for (int lane = 0; lane < Vector<float>.Count; lane++)
            {
                rowBest[y] = float.MaxNative(rowBest[y], best[lane]);
            }
        }
    }
}
