using System.Numerics.Tensors;

namespace GeoSarReg.Terrain;

/// <summary>
/// Finds the detail to add to the smooth surface on one tile: the most probable under the fractal prior and the
/// speckle, among all that leave the coarse DEM true.
/// </summary>
/// <remarks>
/// Each step is one of Fisher's scoring, solved by conjugate gradients inside the constraints. The prior and the
/// preconditioner are products in the Fourier domain.
/// </remarks>
internal sealed class DetailSolver : IDisposable
{
    private const int MostIterations = 60;

    /// <summary>A step ends when its preconditioned residual has fallen to this share of the first step's.</summary>
    private const float Tolerance = 2e-4f;

    /// <summary>
    /// A pixel more than this many times too bright is a building or another cover, and pulls no harder.
    /// </summary>
    private const float MostExcess = 2.5f;

    /// <summary>The smoothest place is taken to have this share of the usual variance.</summary>
    private const float LeastRoughness = 0.02f;

    /// <summary>
    /// Local roughness is the smooth surface's curvature within about this many cells. A power of ½ would believe it in
    /// full.
    /// </summary>
    private const float RoughnessCells = 0.7f;
    private const float RoughnessPower = 0.42f;

    private readonly Plane smooth;
    private readonly Plane precision;
    private readonly Plane rest;
    private readonly Plane stiffness;
    private readonly Plane ease;
    private readonly Plane byX;
    private readonly Plane byY;
    private readonly Slopes slopes;
    private readonly int[] sets;
    private readonly float[] shares;
    private readonly double lowest;
    private float first;

    /// <param name="smooth">Its sides are sizes that the FFT takes; NaN where there is no DEM.</param>
    public DetailSolver(
        Plane smooth,
        (int[] Labels, int Count) constraints,
        double ratio,
        FractalPrior prior,
        double usualCurvature,
        Slopes slopes
    )
    {
        this.smooth = smooth;
        this.slopes = slopes;
        sets = constraints.Labels;
        shares = new float[constraints.Count];
        Detail = Blank();
        byX = Blank();
        byY = Blank();
        Heights = smooth.Crop(smooth.Bounds);
        precision = Spectrum((kx, ky) => prior.Precision(FractalPrior.Laplacian(kx, ky)));

        // The constraints forbid waves much longer than a cell, so the preconditioner must not amplify them.
        lowest = prior.Precision(FractalPrior.Laplacian(Math.PI / Math.Max(1, ratio), 0));

        // Energy is taken from the Laplacian, which is local, so the surface need not be periodic and its roughness may
        // vary.
        rest = Spectrum(
            (kx, ky) => Math.Pow(Math.Max(FractalPrior.Laplacian(kx, ky), 0.01), prior.Hurst - 1) / prior.Strength
        );
        using var curvature = Laplacian(smooth);
        TensorPrimitives.Multiply(curvature.Values, curvature.Values, curvature.Values);
        stiffness = Convolution.Separable(curvature, Convolution.Gaussian(RoughnessCells * ratio, 2.5));
        ease = Plane.Rent(smooth.Width, smooth.Height);
        for (int i = 0; i < sets.Length; i++)
        {
            float roughness = MathF.Pow(LeastRoughness + stiffness.Values[i] / (float)usualCurvature, RoughnessPower);
            stiffness.Values[i] = 1 / roughness;
            ease.Values[i] = MathF.Pow(Math.Min(roughness, 2), 0.7f);
            if (!IsInside(i % smooth.Width, i / smooth.Width))
            {
                // Detail stays zero at the rim and where there is no DEM, and no curvature is counted there.
                stiffness.Values[i] = 0;
                ease.Values[i] = 0;
                sets[i] = -1;
            }
        }

        foreach (int set in sets.Where(set => set >= 0))
        {
            shares[set]++;
        }

        TensorPrimitives.Divide(1, shares, shares);

        bool IsInside(int x, int y) =>
            x > 0
            && y > 0
            && x < smooth.Width - 1
            && y < smooth.Height - 1
            && !float.IsNaN(smooth[x - 1, y] + smooth[x + 1, y] + smooth[x, y - 1] + smooth[x, y + 1]);
    }

    /// <summary>The smooth surface with the detail so far.</summary>
    public Plane Heights { get; }

    private Plane Detail { get; }

    /// <param name="intensity">NaN where it is not to be used, which leaves those pixels to the prior.</param>
    public void Step(Plane intensity, int[] labels, Cover[] covers, double looks)
    {
        using var residual = Prior(Heights);
        TensorPrimitives.Negate(residual.Values, residual.Values);
        var information = Linearise(intensity, labels, covers, (float)Math.Sqrt(looks), residual);
        using var preconditioner = Spectrum(
            (kx, ky) => 4 * information.Quadratic(new(Math.Sin(kx), Math.Sin(ky))) + lowest
        );
        TensorPrimitives.Add(preconditioner.Values, precision.Values, preconditioner.Values);
        TensorPrimitives.Divide(1, preconditioner.Values, preconditioner.Values);

        using var direction = Blank();
        float previous = 1;
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            using var eased = Project(Scaled(Project(residual), preconditioner, ease));
            float size = TensorPrimitives.Dot(residual.Values, eased.Values);
            TensorPrimitives.MultiplyAdd(direction.Values, size / previous, eased.Values, direction.Values);

            first = Math.Max(first, size);
            previous = size;
            bool isImproving = size > Tolerance * first;
            if (!isImproving)
            {
                break;
            }

            using var response = Curvature(direction);
            float length = size / TensorPrimitives.Dot(direction.Values, response.Values);
            TensorPrimitives.MultiplyAdd(direction.Values, length, Detail.Values, Detail.Values);
            TensorPrimitives.MultiplyAdd(response.Values, -length, residual.Values, residual.Values);
        }

        TensorPrimitives.Add(smooth.Values, Detail.Values, Heights.Values);
    }

    public void Dispose() => new PlaneSet(precision, rest, stiffness, ease, byX, byY, Detail, Heights).Dispose();

    /// <summary>The five-point Laplacian; zero at the rim and beside gaps.</summary>
    public static Plane Laplacian(Plane plane)
    {
        var result = Plane.Filled(plane.Width, plane.Height, 0);
        for (int y = 1; y < plane.Height - 1; y++)
        {
            Span<float> above = plane.Row(y - 1);
            Span<float> row = plane.Row(y);
            Span<float> below = plane.Row(y + 1);
            Span<float> to = result.Row(y);
            for (int x = 1; x < row.Length - 1; x++)
            {
                float value = (row[x] - row[x - 1]) + (row[x] - row[x + 1]) + (row[x] - above[x]) + (row[x] - below[x]);
                to[x] = float.IsNaN(value) ? 0 : value;
            }
        }

        return result;
    }

    /// <summary>The gradient of the prior's energy at a surface.</summary>
    private Plane Prior(Plane surface)
    {
        using var curvature = Laplacian(surface);
        using var filtered = Scaled(curvature, rest, stiffness);
        var gradient = Laplacian(filtered);
        return gradient;
    }

    /// <summary>scale · filter(scale · values), which is symmetric.</summary>
    private Plane Scaled(Plane values, Plane gain, Plane scale)
    {
        using var scaled = Plane.Rent(values.Width, values.Height);
        TensorPrimitives.Multiply(values.Values, scale.Values, scaled.Values);
        var result = Filter(scaled, gain);
        TensorPrimitives.Multiply(result.Values, scale.Values, result.Values);
        return result;
    }

    private Plane Blank() => Plane.Filled(smooth.Width, smooth.Height, 0);

    /// <summary>A function of frequency, laid out as the FFT's spectra are.</summary>
    private Plane Spectrum(Func<double, double, double> at)
    {
        var plane = Plane.Rent(smooth.Height, smooth.Width);
        for (int u = 0; u <= smooth.Width / 2; u++)
        {
            for (int v = 0; v < smooth.Height; v++)
            {
                float value = (float)at(Math.Tau * u / smooth.Width, Math.Tau * v / smooth.Height);
                plane[v, u] = value;
                plane[(smooth.Height - v) % smooth.Height, (smooth.Width - u) % smooth.Width] = value;
            }
        }

        return plane;
    }

    private Plane Filter(Plane values, Plane gain)
    {
        using var zero = Blank();
        using var spectrum = new PlaneSet(Fft2D.Forward(values, zero));
        TensorPrimitives.Multiply(spectrum[0].Values, gain.Values, spectrum[0].Values);
        TensorPrimitives.Multiply(spectrum[1].Values, gain.Values, spectrum[1].Values);
        var (result, imaginary) = Fft2D.Inverse(spectrum[0], spectrum[1]);
        imaginary.Dispose();
        TensorPrimitives.Multiply(result.Values, 1f / sets.Length, result.Values);
        return result;
    }

    /// <summary>Takes each set's mean out of it, in place.</summary>
    private Plane Project(Plane plane)
    {
        var values = plane.Values;
        using var sums = Plane.Filled(shares.Length, 1, 0);
        var means = sums.Values;
        for (int i = 0; i < values.Length; i++)
        {
            if (sets[i] >= 0)
            {
                means[sets[i]] += values[i] * shares[sets[i]];
            }
        }

        for (int i = 0; i < values.Length; i++)
        {
            values[i] -= sets[i] >= 0 ? means[sets[i]] : 0;
        }

        return plane;
    }

    /// <summary>
    /// Sets each pixel's √looks · ∂ ln(mean intensity) by its central differences, adds the likelihood's gradient, and
    /// returns the mean information.
    /// </summary>
    private Symmetric2 Linearise(Plane intensity, int[] labels, Cover[] covers, float rootLooks, Plane gradient)
    {
        Span<float> seen = intensity.Values;
        Span<float> heights = Heights.Values;
        Span<float> gx = byX.Values;
        Span<float> gy = byY.Values;
        Span<float> sum = gradient.Values;
        int width = smooth.Width;
        int count = 1;
        Symmetric2 information = default;
        for (int i = width; i < seen.Length - width; i++)
        {
            var (cosine, cx, cy) = slopes.At(heights, i, width);
            gx[i] = 0;
            gy[i] = 0;
            if (cosine > 0 && seen[i] >= 0)
            {
                var cover = covers[labels[i]];
                float shaded = (float)cover.A * MathF.Pow(cosine, (float)cover.C);
                float mean = shaded + (float)cover.B;
                float gain = rootLooks * (float)cover.C * shaded / (cosine * mean);
                gx[i] = gain * cx;
                gy[i] = gain * cy;
                Spread(sum, i, rootLooks * Math.Min(MostExcess, seen[i] / mean - 1), gx[i], gy[i]);
                information += Symmetric2.Outer(new(gx[i], gy[i]));
                count++;
            }
        }

        return information * (1.0 / count);
    }

    /// <summary>The expected Hessian of the negative log-posterior, times a direction.</summary>
    private Plane Curvature(Plane direction)
    {
        var result = Prior(direction);
        Span<float> d = direction.Values;
        Span<float> gx = byX.Values;
        Span<float> gy = byY.Values;
        Span<float> sum = result.Values;
        int width = smooth.Width;
        for (int i = width; i < d.Length - width; i++)
        {
            Spread(sum, i, gx[i] * (d[i + 1] - d[i - 1]) + gy[i] * (d[i + width] - d[i - width]), gx[i], gy[i]);
        }

        return result;
    }

    /// <summary>The transpose of the central differences.</summary>
    private void Spread(Span<float> sum, int i, float amount, float x, float y)
    {
        sum[i + 1] += amount * x;
        sum[i - 1] -= amount * x;
        sum[i + smooth.Width] += amount * y;
        sum[i - smooth.Width] -= amount * y;
    }
}
