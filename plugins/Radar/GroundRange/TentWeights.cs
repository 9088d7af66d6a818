namespace GeoSarReg.Radar;

/// <summary>
/// What one output column or row takes from the source's: linear interpolation, widened to a low-pass filter where the
/// image shrinks.
/// </summary>
/// <param name="First">The source pixel of the first weight.</param>
/// <param name="Nearest">The source pixel under the output's centre. It may be outside the image.</param>
internal readonly record struct TentWeights(int First, float[] Weights, int Nearest)
{
    /// <summary>The first source pixel past the weights.</summary>
    public int End => First + Weights.Length;

    /// <param name="toSource">From an output coordinate to the source's, increasing.</param>
    /// <param name="sourceLength">Weights stop at the ends of the source.</param>
    public static TentWeights For(int pixel, Func<double, double> toSource, int sourceLength)
    {
        double centre = toSource(pixel + 0.5),
            step = toSource(pixel + 1) - toSource(pixel),
            reach = step > 1 ? step : 1;
        int nearest = centre >= 0 && centre < sourceLength ? (int)centre : -1;
        if (nearest < 0)
        {
            return new(centre < 0 ? 0 : sourceLength - 1, [0], nearest);
        }

        int first = Math.Max(0, (int)Math.Floor(centre + 0.5 - reach)),
            end = Math.Min(sourceLength, (int)Math.Ceiling(centre - 0.5 + reach));
        return new(
            first,
            [.. Enumerable.Range(first, end - first).Select(i => (float)(1 - Math.Abs(i + 0.5 - centre) / reach))],
            nearest
        );
    }
}
