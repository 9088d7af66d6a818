namespace GeoSarReg.Radar;

internal static class Decibels
{
    /// <summary>
    /// −50 dB, far under any sensor's noise: what a power of zero or less becomes, so that it stays data and has a
    /// logarithm.
    /// </summary>
    public const float Floor = 1e-5f;

    /// <summary>A raster of intensities as decibels, which it records.</summary>
    public static Raster Of(Raster intensity) =>
        new(
            new FilteredImage(intensity.Pixels, 0, intensity.Pixels.PlaneCount, (input, output, _) =>
            {
                for (int band = 0; band < input.Length; band++)
                {
                    Span<float> from = input[band].Values,
                        to = output[band].Values;
                    for (int i = 0; i < to.Length; i++)
                    {
                        to[i] = float.IsNaN(from[i]) ? float.NaN : 10 * MathF.Log10(from[i] > 0 ? from[i] : Floor);
                    }
                }
            }),
            intensity.Layout with
            {
                Bands = [.. intensity.Layout.Bands.Select(band => band with { Unit = "dB" })],
                Metadata = new Dictionary<string, string>(intensity.Layout.Metadata)
                {
                    [Backscatter.ScaleKey] = Names.Of(SarScale.Db),
                },
            }
        );
}
