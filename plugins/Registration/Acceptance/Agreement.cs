using System.Numerics.Tensors;

namespace GeoSarReg.Registering;

/// <summary>
/// How well an overlay agrees as it lies, in standard deviations of how well it agrees at every other shift.
/// </summary>
/// <remarks>
/// The same two fields, deliberately misplaced, are the null. Long straight lines and regular grids agree with
/// themselves at many shifts, which widens the null and lowers the score by just as much as they deserve.
/// </remarks>
internal sealed class Agreement : IDisposable
{
    /// <summary>
    /// No frequency may count for more than this many average ones, so that one dominant line or period cannot decide
    /// alone.
    /// </summary>
    private const float LoudestFrequency = 8;

    /// <summary>
    /// About one edge of twenty pixels. The score has no scale of its own, and would otherwise be taken from rounding
    /// errors.
    /// </summary>
    private const double LeastEnergy = 20;

    private readonly Plane real;
    private readonly Plane imaginary;
    private readonly double deviation;

    /// <param name="part">One where the image is to count and zero elsewhere; null for all of it.</param>
    public Agreement(Overlay overlay, Plane? part = null)
    {
        int width = overlay.Image[0].Width;
        int height = overlay.Image[0].Height;
        real = Plane.Filled(height, width, 0);
        imaginary = Plane.Filled(height, width, 0);

        // A part may belong where the image as it lies has no data.
        var imageMask = part ?? overlay.ReferenceValid;
        var referenceMask = part is null ? overlay.ImageValid : overlay.ReferenceValid;
        double area = part is null ? overlay.Overlap : TensorPrimitives.Sum<float>(referenceMask.Values);
        double imageEnergy = 0;
        double referenceEnergy = 0;
        for (int channel = 0; channel < overlay.Image.Length; channel++)
        {
            using var image = Plane.Rent(width, height);
            using var reference = Plane.Rent(width, height);
            TensorPrimitives.Multiply(overlay.Image[channel].Values, imageMask.Values, image.Values);
            TensorPrimitives.Multiply(overlay.Reference[channel].Values, referenceMask.Values, reference.Values);

            imageEnergy += TensorPrimitives.SumOfSquares(image.Values);
            referenceEnergy += TensorPrimitives.SumOfSquares(reference.Values);
            using var spectrum = new PlaneSet(Fft2D.Forward(image, reference));
            AddCrossSpectrum(spectrum[0], spectrum[1]);
        }

        Whiten();

        // Parseval gives the mean square over all shifts. At most of them the two footprints overlap less than they do
        // here.
        double power = TensorPrimitives.SumOfSquares(real.Values) + TensorPrimitives.SumOfSquares(imaginary.Values);
        deviation =
            Math.Min(imageEnergy, referenceEnergy) < LeastEnergy
                ? 0
                : Math.Sqrt(power * width * height / Math.Max(1, area));
        Score = deviation > 0 ? TensorPrimitives.Sum(real.Values) / deviation : 0;
    }

    public double Score { get; }

    /// <summary>The best score at a shift of more than <paramref name="apart"/> pixels, and that shift.</summary>
    public (double Score, int Dx, int Dy) BestElsewhere(double apart)
    {
        using var correlation = new PlaneSet(Fft2D.Inverse(real, imaginary));
        var scores = correlation[0];
        int width = scores.Width;
        int height = scores.Height;
        var best = (Value: 0f, Dx: 0, Dy: 0);
        for (int y = 0; y < height; y++)
        {
            int dy = Signed(y, height);
            int skip = Math.Abs(dy) > apart ? 0 : (int)Math.Sqrt(apart * apart - dy * dy) + 1;
            if (2 * skip > width)
            {
                continue;
            }

            var row = skip == 0 ? scores.Row(y) : scores.Row(y)[skip..^(skip - 1)];
            float top = TensorPrimitives.Max(row);
            if (top > best.Value)
            {
                best = (top, Signed(skip + row.IndexOf(top), width), dy);
            }
        }

        return (deviation > 0 ? best.Value / deviation : 0, best.Dx, best.Dy);

        static int Signed(int index, int length) => 2 * index > length ? index - length : index;
    }

    public void Dispose()
    {
        real.Dispose();
        imaginary.Dispose();
    }

    private void Whiten()
    {
        using var size = Plane.Rent(real.Width, real.Height);
        TensorPrimitives.Multiply(real.Values, real.Values, size.Values);
        TensorPrimitives.MultiplyAdd(imaginary.Values, imaginary.Values, size.Values, size.Values);
        TensorPrimitives.Sqrt(size.Values, size.Values);
        float knee = LoudestFrequency * TensorPrimitives.Average<float>(size.Values) + 1e-20f;
        TensorPrimitives.Add(size.Values, knee, size.Values);
        TensorPrimitives.Divide(real.Values, size.Values, real.Values);
        TensorPrimitives.Divide(imaginary.Values, size.Values, imaginary.Values);
    }

    /// <summary>
    /// Given Z, the spectrum of a + i·b for real a and b, adds conj(A)·B, using A = (Z(k) + conj Z(−k)) / 2 and B =
    /// (Z(k) − conj Z(−k)) / 2i.
    /// </summary>
    private void AddCrossSpectrum(Plane re, Plane im)
    {
        for (int row = 0; row < re.Height; row++)
        {
            int opposite = (re.Height - row) % re.Height;
            Span<float> a = re.Row(row);
            Span<float> b = im.Row(row);
            Span<float> c = re.Row(opposite);
            Span<float> d = im.Row(opposite);
            Span<float> toReal = real.Row(row);
            Span<float> toImaginary = imaginary.Row(row);
            for (int i = 0; i < a.Length; i++)
            {
                int j = i == 0 ? 0 : a.Length - i;
                toReal[i] += (a[i] * d[j] + b[i] * c[j]) / 2;
                toImaginary[i] += (c[j] * c[j] + d[j] * d[j] - a[i] * a[i] - b[i] * b[i]) / 4;
            }
        }
    }
}
