namespace GeoSarReg.Simulation;

/// <summary>How a sensor sees the ground.</summary>
/// <param name="Value">A patch's value in a band.</param>
/// <param name="Roughness">For each cover, the standard deviation of the logarithm of its texture.</param>
/// <param name="Shading">Brightness gained per unit of slope facing west.</param>
/// <param name="Blends">Whether a pixel on a border mixes both sides.</param>
internal sealed record Appearance(
    int Bands,
    Func<Patch, int, double> Value,
    Func<Cover, double> Roughness,
    double Shading,
    bool Blends = true
)
{
    /// <summary>Red, green and blue. A field's colour lies between that of crops and that of bare soil.</summary>
    private static readonly int[] Crops = [72, 112, 58];
    private static readonly int[] Soil = [190, 172, 120];
    private static readonly int[] Trees = [34, 66, 40];
    private static readonly int[] Roofs = [150, 132, 126];
    private static readonly int[] Lake = [32, 58, 92];

    /// <summary>
    /// Reflectance from 0 to 255 in red, green and blue. A field's colour says nothing of its radar brightness.
    /// </summary>
    public static Appearance Optical { get; } = new(3, Reflectance, OpticalRoughness, Shading: -0.6);

    public static Appearance Classes { get; } = new(1, (patch, _) => (int)patch.Cover, _ => 0, 0, Blends: false);

    /// <summary>
    /// Backscatter as intensity, co-polarised and then cross-polarised, at C band. Crops change with the date.
    /// </summary>
    public static Appearance Radar(int bands, int date) =>
        new(bands, (patch, band) => Math.Pow(10, 0.1 * Decibels(patch, band, date)), RadarRoughness, Shading: 2.4);

    private static double Reflectance(Patch patch, int band) =>
        patch.Cover switch
        {
            Cover.Field => double.Lerp(Crops[band], Soil[band], Scramble(patch.Variety, 1)),
            Cover.Forest => Trees[band],
            Cover.BuiltUp => Roofs[band],
            Cover.Water => Lake[band],
            _ => 200,
        };

    private static double OpticalRoughness(Cover cover) =>
        cover switch
        {
            Cover.BuiltUp => 0.22,
            Cover.Forest => 0.14,
            _ => 0.03,
        };

    private static double Decibels(Patch patch, int band, int date) =>
        patch.Cover switch
        {
            Cover.Field => (band == 0 ? -16 : -24) + 5 * patch.Variety + 2.5 * Scramble(patch.Variety, 2 + date),
            Cover.Forest => (band == 0 ? -8 : -13) + patch.Variety,
            Cover.BuiltUp => (band == 0 ? -4 : -14) + 2 * patch.Variety,
            Cover.Water => band == 0 ? -23 : -29,
            _ => band == 0 ? -22 : -28,
        };

    private static double RadarRoughness(Cover cover) =>
        cover switch
        {
            Cover.BuiltUp => 0.9,
            Cover.Forest => 0.25,
            _ => 0.05,
        };

    private static double Scramble(double variety, int purpose) =>
        new Noise((ulong)(variety * 1e15)).Uniform(purpose, 0);
}
