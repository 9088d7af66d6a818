namespace GeoSarReg.Registering;

/// <summary>
/// The doubt about which model is true: how far the models that were passed over put a place, each weighed by how near
/// its evidence came.
/// </summary>
internal sealed class ModelDoubt
{
    /// <summary>
    /// A rival counts e times less for each such share of the best evidence that it lacks. Real sources break every
    /// model's assumptions by about that much.
    /// </summary>
    private const double Tolerance = 0.08,
        LeastTolerance = 10;

    private const double LeastWeight = 0.05;

    /// <summary>
    /// A general field that gains this much evidence, and this share of it, is a clear hint of bends.
    /// </summary>
    private const double ClearHint = 8,
        ClearHintShare = 0.04;

    /// <summary>The doubt varies slowly, so it is computed on a grid and interpolated.</summary>
    private const int NodesPerSide = 33;

    private readonly AffineTransform toGrid;
    private readonly PackedGrid disagreement,
        freedom;

    public ModelDoubt(DenseMatch match)
    {
        var best = match.Searched;

        var rivals = match
            .Rivals.Select(fit => (Fit: fit, ToGround: fit.Model.ToGround, Weight: Weight(fit, best)))
            .Where(rival => rival.Weight >= LeastWeight)
            .ToList();
        double total = 1 + rivals.Sum(rival => rival.Weight);

        // Without a field of its own, the best model knows nothing of the bends that sparse evidence cannot rule out.
        var field = best.Model.Field is null
            ? match.Rivals.Where(fit => fit.Model.Field?.Form == FieldForm.Smooth).MaxBy(fit => fit.Evidence)
            : null;
        BendHint = field is null
            ? 1
            : Math.Clamp((field.Evidence - best.Evidence) / Math.Max(ClearHint, ClearHintShare * best.Evidence), 0, 1);
        var area = best.Grid.Pairing.Image.Extent;
        var nodes = area.Grid(NodesPerSide);
        var toGround = best.Model.ToGround;
        toGrid = AffineTransform
            .Translation(new(-area.MinX, -area.MinY))
            .Then(AffineTransform.Scaling((NodesPerSide - 1) / area.Width, (NodesPerSide - 1) / area.Height));
        disagreement = Tabulate(pixel =>
        {
            var ground = toGround.Apply(pixel);
            return rivals.Sum(rival => rival.Weight * Math.Pow((rival.ToGround.Apply(pixel) - ground).Length, 2))
                / total;
        });
        freedom = Tabulate(pixel => field?.VarianceAt(toGround.Apply(pixel), field.Model.PartAt(pixel)) ?? 0);

        PackedGrid Tabulate(Func<Point2, double> variance) =>
            new(
                NodesPerSide,
                NodesPerSide,
                [.. nodes.Select(variance).Select(value => double.IsFinite(value) ? (float)Math.Sqrt(value) : 0)],
                step: 0.001
            );
    }

    /// <summary>From 0, when a general field gains nothing, to 1, when the image clearly is not flat.</summary>
    public double BendHint { get; }

    private static double Weight(DenseFit rival, DenseFit best)
    {
        // A general field that grew from nothing shows real distortion, even if too little to be taken.
        if (best.Model.Field is null && rival.Model.Field?.Form == FieldForm.Smooth && rival.Evidence > best.Evidence)
        {
            return 1;
        }

        bool areBothBent =
            rival.Model.Field is not null
            && best.Model.Field is not null
            && rival.Model.Seams.Length == best.Model.Seams.Length;
        double tolerance = Math.Max(LeastTolerance, areBothBent ? Tolerance * best.Evidence : 0);
        return Math.Exp(Math.Min(0, DenseMatcher.Merit(rival) - DenseMatcher.Merit(best)) / tolerance);
    }

    /// <summary>The mean square distance from the rivals.</summary>
    public double Disagreement(Point2 pixel) => Math.Pow(disagreement.At(toGrid.Apply(pixel)), 2);

    /// <summary>The variance of a general field there, if the best model has none.</summary>
    public double Freedom(Point2 pixel) => Math.Pow(freedom.At(toGrid.Apply(pixel)), 2);
}
