using System.Numerics.Tensors;

namespace GeoSarReg.Terrain;

/// <summary>
/// Gives each pixel its most probable cover, under a Potts prior that neighbours share one, by mean-field iteration.
/// </summary>
internal static class Segmentation
{
    /// <summary>How far the influence of the rounds reaches, in pixels.</summary>
    private const double Sigma = 1.6;

    /// <summary>The log-probability that a pixel gains by agreeing with all of its neighbourhood.</summary>
    private const float Cohesion = 7;

    /// <summary>No pixel alone says more than this, since its slope may be wrong.</summary>
    private const float MostEvidence = 3;

    private const int Rounds = 5;

    /// <param name="intensity">NaN where it is not to be used.</param>
    public static int[] Of(Plane intensity, Plane cosines, Cover[] covers, double looks)
    {
        int[] labels = new int[intensity.Values.Length];
        if (covers.Length == 1)
        {
            return labels;
        }

        using var evidence = new PlaneSet(Evidence(intensity, cosines, covers, (float)looks));
        float[] taps = Convolution.Gaussian(Sigma);
        float[] wideTaps = Convolution.Gaussian(1.5 * Sigma);
        using var beliefs = new PlaneSet([.. evidence.Planes.Select(plane => Convolution.Separable(plane, wideTaps))]);
        Array.ForEach(beliefs.Planes, belief => TensorPrimitives.Multiply(belief.Values, Cohesion, belief.Values));
        for (int round = 0; round < Rounds; round++)
        {
            Normalise(beliefs.Planes);
            for (int k = 0; k < covers.Length; k++)
            {
                using var around = Convolution.Separable(beliefs[k], taps);
                TensorPrimitives.MultiplyAdd(around.Values, Cohesion, evidence[k].Values, beliefs[k].Values);
            }
        }

        for (int k = 1; k < covers.Length; k++)
        {
            Span<float> best = beliefs[0].Values;
            Span<float> other = beliefs[k].Values;
            for (int i = 0; i < labels.Length; i++)
            {
                if (other[i] > best[i])
                {
                    labels[i] = k;
                    best[i] = other[i];
                }
            }
        }

        return labels;
    }

    /// <summary>Each cover's Gamma log-likelihood, less the best cover's.</summary>
    private static Plane[] Evidence(Plane intensity, Plane cosines, Cover[] covers, float looks)
    {
        Plane[] evidence = [.. covers.Select(_ => Plane.Filled(intensity.Width, intensity.Height, 0))];
        (float Inverse, float Log)[][] means = [.. covers.Select(MeanByBin)];
        Span<float> values = intensity.Values;
        Span<float> angles = cosines.Values;
        Span<float> likelihoods = new float[covers.Length];
        for (int i = 0; i < values.Length; i++)
        {
            if (!float.IsNaN(values[i] + angles[i]))
            {
                float best = float.MinValue;
                int bin = Cover.BinOf(angles[i]);
                for (int k = 0; k < covers.Length; k++)
                {
                    likelihoods[k] = -looks * (means[k][bin].Log + values[i] * means[k][bin].Inverse);
                    best = Math.Max(best, likelihoods[k]);
                }

                for (int k = 0; k < covers.Length; k++)
                {
                    evidence[k].Values[i] = Math.Max(-MostEvidence, likelihoods[k] - best);
                }
            }
        }

        return evidence;
    }

    private static (float Inverse, float Log)[] MeanByBin(Cover cover) =>
        [
            .. Enumerable
                .Range(0, Cover.Bins)
                .Select(bin => (float)cover.Mean((bin + 0.5) / Cover.Bins))
                .Select(mean => (1 / mean, MathF.Log(mean))),
        ];

    /// <summary>Turns log-probabilities into probabilities that sum to one.</summary>
    private static void Normalise(Plane[] beliefs)
    {
        using var total = Plane.Filled(beliefs[0].Width, beliefs[0].Height, 0);
        foreach (var belief in beliefs)
        {
            TensorPrimitives.Exp(belief.Values, belief.Values);
            TensorPrimitives.Add(total.Values, belief.Values, total.Values);
        }

        Array.ForEach(beliefs, belief => TensorPrimitives.Divide(belief.Values, total.Values, belief.Values));
    }
}
