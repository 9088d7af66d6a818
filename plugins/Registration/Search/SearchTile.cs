using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace GeoSarReg.Registering;

/// <summary>
/// A rectangle of positions on the reference at one scale, ready to be correlated with any number of templates.
/// </summary>
/// <remarks>
/// Multiplying a spectrum by a template's Hartley transform gives the correlations with the template and with the
/// template turned by 180° as the difference and the sum of the two parts of one inverse transform.
/// </remarks>
internal sealed class SearchTile
{
    /// <summary>
    /// Added to the reference's mean energy under the image, so that a nearly empty place cannot win by its one
    /// feature.
    /// </summary>
    private const float EnergyFloor = 0.2f;

    /// <summary>Below this mean energy there is nothing to match.</summary>
    private const float LeastEnergy = 0.001f;

    /// <summary>Peaks kept for each surface, and the rows that must lie between them.</summary>
    private const int Peaks = 2,
        PeakRadius = 3;

    private readonly (Plane Real, Plane Imaginary)[] spectra;
    private readonly Plane weights;

    /// <param name="channels">
    /// The reference around the positions, with a margin of the template's radius. They are only read.
    /// </param>
    /// <param name="size">The side of the transforms.</param>
    /// <param name="footprint">The side of a square with the template's area.</param>
    public SearchTile(Plane[] channels, int margin, int size, int footprint)
    {
        var (width, height) = (channels[0].Width - 2 * margin, channels[0].Height - 2 * margin);
        var energy = Plane.Filled(channels[0].Width, channels[0].Height, 0);
        Array.ForEach(channels, channel =>
            TensorPrimitives.MultiplyAdd(channel.Values, channel.Values, energy.Values, energy.Values)
        );
        var under = Convolution.Separable(energy, [.. Enumerable.Repeat(1f / (footprint | 1), footprint | 1)]);
        weights = Plane.Generate((width + 7) / 8 * 8, height, (x, y) =>
            x < width && under[x + margin, y + margin] > LeastEnergy
                ? 1 / MathF.Sqrt(under[x + margin, y + margin] + EnergyFloor)
                : 0
        );
        IsEmpty = TensorPrimitives.Max(weights.Values) == 0;
        spectra = IsEmpty ? [] : [.. channels.Select(channel => Spectrum(channel, margin, size))];
        Plane.ReleaseAll(energy, under);
    }

    public bool IsEmpty { get; }

    /// <summary>The Hartley transform of a template's channel, whose centre is pixel (margin, margin).</summary>
    public static Plane Hartley(Plane channel, int margin, int size)
    {
        var (real, imaginary) = Spectrum(channel, margin, size);
        TensorPrimitives.Subtract(real.Values, imaginary.Values, real.Values);
        imaginary.Release();
        return real;
    }

    /// <summary>The best positions for the template as it is, and turned by 180°.</summary>
    public IEnumerable<(int X, int Y, bool Turned, float Score)> Correlate(Plane[] template)
    {
        int size = template[0].Width;
        Plane real = Plane.Rent(size, size),
            imaginary = Plane.Rent(size, size),
            scores = Plane.Rent(weights.Width, weights.Height);
        TensorPrimitives.Multiply(spectra[0].Real.Values, template[0].Values, real.Values);
        TensorPrimitives.Multiply(spectra[0].Imaginary.Values, template[0].Values, imaginary.Values);
        for (int channel = 1; channel < spectra.Length; channel++)
        {
            TensorPrimitives.MultiplyAdd(
                spectra[channel].Real.Values,
                template[channel].Values,
                real.Values,
                real.Values
            );
            TensorPrimitives.MultiplyAdd(
                spectra[channel].Imaginary.Values,
                template[channel].Values,
                imaginary.Values,
                imaginary.Values
            );
        }

        var (a, b) = Fft2D.Inverse(real, imaginary);
        List<(int, int, bool, float)> peaks = [];
        float[] rowBest = new float[weights.Height];
        for (int sign = -1; sign <= 1; sign += 2)
        {
            Score(a, b, sign, scores, rowBest);
            for (int n = 0; n < Peaks && TensorPrimitives.IndexOfMax(rowBest) is var y && rowBest[y] > 0; n++)
            {
                peaks.Add((scores.Row(y).IndexOf(rowBest[y]), y, sign > 0, rowBest[y]));
                rowBest.AsSpan(Math.Max(0, y - PeakRadius)..Math.Min(rowBest.Length, y + PeakRadius + 1)).Clear();
            }
        }

        Plane.ReleaseAll(real, imaginary, scores, a, b);
        return peaks;
    }

    public void Release() =>
        Plane.ReleaseAll([.. spectra.SelectMany(spectrum => new[] { spectrum.Real, spectrum.Imaginary })]);

    /// <summary>
    /// The spectrum of a channel that is wrapped round so that pixel (margin, margin) is at the origin.
    /// </summary>
    private static (Plane Real, Plane Imaginary) Spectrum(Plane channel, int margin, int size)
    {
        Plane wrapped = Plane.Filled(size, size, 0),
            zero = Plane.Filled(size, size, 0);
        for (int corner = 0; corner < 4; corner++)
        {
            wrapped.Paste(channel, corner % 2 * size - margin, corner / 2 * size - margin);
        }

        var spectrum = Fft2D.Forward(wrapped, zero);
        Plane.ReleaseAll(wrapped, zero);
        return spectrum;
    }

    /// <summary>scores = (a + sign · b) · weights, noting each row's best.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Score(Plane a, Plane b, float sign, Plane scores, Span<float> rowBest)
    {
        for (int y = 0; y < weights.Height; y++)
        {
            Span<float> first = a.Row(y),
                second = b.Row(y),
                weight = weights.Row(y),
                row = scores.Row(y);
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
