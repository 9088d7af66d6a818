namespace GeoSarReg.Registering;

/// <summary>
/// Decides which ground the reference confirms: it must agree where it lies, and agree less when it is slid in any
/// direction.
/// </summary>
internal sealed class Confirmation
{
    private const int Directions = 4;

    /// <summary>Each direction has only part of the evidence, and needs this share of the score.</summary>
    private const double DirectionStrictness = 0.3;

    private readonly Cell[] cells;
    private readonly SupportMap[] tests;

    /// <param name="spacing">The distance between the fit's cells, in pixels.</param>
    public Confirmation(DenseFit fit, double spacing)
    {
        cells = fit.Cells;
        var directions = Enumerable
            .Range(0, Directions)
            .Select(i => new Point2(double.CosPi((double)i / Directions), double.SinPi((double)i / Directions)));
        tests =
        [
            new(fit, Support.Of(fit), spacing, strictness: 1),
            .. directions.Select(direction => new SupportMap(
                fit,
                Support.Along(fit, direction),
                spacing,
                DirectionStrictness
            )),
        ];
    }

    public bool Confirms(Point2 pixel) => Array.TrueForAll(tests, test => test.Confirms(pixel));

    /// <summary>The share of the structure that both sources have which is confirmed.</summary>
    public double ShareOfStructure() =>
        cells.Where(cell => Confirms(cell.Pixel)).Sum(cell => Math.Sqrt(cell.Variance))
        / cells.Sum(cell => Math.Sqrt(cell.Variance));
}
