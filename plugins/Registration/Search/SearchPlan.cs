namespace GeoSarReg.Registering;

/// <summary>
/// The poses and tiles of one exhaustive pass, and what it will cost. It needs none of the reference's data.
/// </summary>
internal sealed class SearchPlan
{
    /// <summary>
    /// A step in rotation or scale moves a point at half the footprint's side from its centre by this many pixels.
    /// </summary>
    private const double StepPixels = 3.2;

    private readonly Box centres;

    /// <param name="side">How many pixels across the footprint should be.</param>
    public SearchPlan(Footprint footprint, double finestStep, SearchSpace space, int side)
    {
        centres = space.Centres;
        Step = footprint.StepFor(side, finestStep);
        double stride = StepPixels / (footprint.Side / Step / 2);
        var turns = (space.AnyRotation ? new(0, Math.PI) : space.Rotation).Samples(stride);
        Orientations = [.. turns.SelectMany(PlainAndMirrored)];
        var logScales = new Interval(Math.Log(space.Scale.Least), Math.Log(space.Scale.Most));
        Scales = [.. logScales.Samples(stride).Select(Math.Exp)];
        double reach = Orientations
            .Select(turn => Box.Around(footprint.Points.Select(point => turn.Apply(point - footprint.Centre))))
            .Max(box => Math.Max(Math.Max(-box.MinX, box.MaxX), Math.Max(-box.MinY, box.MaxY)));
        Margin = (int)(reach / Step) + 3;
        TileSide = Enumerable
            .Range(0, 12)
            .Select(i => Fft2D.GoodSize((int)((2 * Margin + 12) * (1 + i / 6.0))))
            .MinBy(Work);
        Cost = Work(TileSide) * Orientations.Length;
    }

    /// <summary>Image pixels per search pixel.</summary>
    public double Step { get; }

    /// <summary>Half a turn of them; each is also tried upside down.</summary>
    public AffineTransform[] Orientations { get; }

    public double[] Scales { get; }

    /// <summary>How far the turned image reaches from its centre, in search pixels.</summary>
    public int Margin { get; }

    /// <summary>The side of the transforms, margins included.</summary>
    public int TileSide { get; }

    /// <summary>Pixels of inverse transforms; a core does about 3·10⁸ in a second.</summary>
    public double Cost { get; }

    /// <summary>The search pixels, at one scale, on which the footprint's centre may lie.</summary>
    public Window Positions(double scale)
    {
        double pixel = Step * scale;
        return Window
            .Covering(centres.MinX / pixel, centres.MinY / pixel, centres.MaxX / pixel, centres.MaxY / pixel)
            .Grow(1);
    }

    private static AffineTransform[] PlainAndMirrored(double turn) =>
        [SearchSpace.Orientation(turn, mirrored: false), SearchSpace.Orientation(turn, mirrored: true)];

    private double Work(int side)
    {
        double inner = side - 2.0 * Margin;
        double work = 0;
        foreach (var positions in Scales.Select(Positions))
        {
            double tiles = Math.Ceiling(positions.Width / inner) * Math.Ceiling(positions.Height / inner);
            work += tiles * side * side * Math.Log(side, 256);
        }

        return work;
    }
}
