namespace GeoSarReg.Registering;

/// <summary>
/// Holds any transform against the best model of the ground, and so gives its error and the confirmed ground at every
/// pixel.
/// </summary>
/// <remarks>Positions are in the image's square pixels, and errors in pixels.</remarks>
internal sealed class ErrorSurvey
{
    /// <summary>An error map has about this many cells.</summary>
    private const int MapCells = 96 * 96;

    /// <summary>
    /// A field's formal error is too small by this factor, since the ground is rougher than its nodes and its cells
    /// share errors.
    /// </summary>
    private static readonly double FieldInflation = Tune.Of("FI", 1.5);

    /// <summary>In level pixels: what the two sensors see differently, and no fit can show.</summary>
    private const double SharedError = 0.1;

    /// <summary>Ground within this many standard errors of a seam may belong to either side.</summary>
    private const double SeamDeviations = 2.5;

    private readonly DenseMatch match;
    private readonly DenseFit best;
    private readonly Confirmation confirmation;
    private readonly Transform toGround;
    private readonly Transform? rivalToGround;
    private readonly Point2[] probes;

    public ErrorSurvey(DenseMatch match)
    {
        this.match = match;
        best = match.Best;
        confirmation = new(best, match.CellSpacing);
        toGround = best.Model.ToGround;
        rivalToGround = match.Rival?.Model.ToGround;
        probes = [.. best.Grid.Pairing.Footprint.Points.Where((_, i) => i % 3 == 0).Where(Confirms)];
    }

    /// <summary>The share of the structure that both sources have which is confirmed.</summary>
    public double ConfirmedStructure =>
        best.Cells.Where(cell => confirmation.Confirms(cell.Pixel)).Sum(cell => Math.Sqrt(cell.Variance))
        / best.Cells.Sum(cell => Math.Sqrt(cell.Variance));

    public bool Confirms(Point2 pixel) =>
        confirmation.Confirms(pixel) && !best.Model.Seams.Any(seam => IsNear(seam, pixel));

    /// <summary>How far a transform to nominal pixels is from the best model on confirmed ground, RMS.</summary>
    public double Distance(Transform toNominal) => ErrorSummary.Of(probes.Select(pixel => Bias(toNominal, pixel))).Rms;

    /// <summary>The best model's own error on confirmed ground, RMS.</summary>
    public double OwnError() => ErrorSummary.Of(probes.Select(pixel => Math.Sqrt(Variance(pixel)))).Rms;

    /// <summary>The map of the best model itself.</summary>
    public ErrorMap Map(ImageFile image, Transform toSquare) => Map(image, toSquare, pixel => (Variance(pixel), 0));

    /// <summary>The map of another transform to nominal pixels.</summary>
    /// <param name="errorAt">What its tie points predict.</param>
    public ErrorMap Map(ImageFile image, Transform toSquare, Transform toNominal, Func<Point2, double> errorAt) =>
        Map(image, toSquare, pixel =>
        {
            // Tie points see small distortions themselves, and more surely, so the bends count only where they say
            // more.
            double bias = best.Model.IsAffine ? 0 : Bias(toNominal, pixel);
            double bends = best.Model.IsAffine || Confirms(pixel) ? bias * bias : bias * bias + Variance(pixel);
            return (Math.Max(Math.Pow(errorAt(pixel), 2), bends), bias);
        });

    private bool IsNear(Seam seam, Point2 pixel) => Math.Abs(seam.Part.Depth(pixel)) < Band(seam);

    /// <summary>
    /// How far either side of a seam its doubt reaches. A map's cell must not lie across it unnoticed.
    /// </summary>
    private double Band(Seam seam) => SeamDeviations * seam.Doubt + best.Grid.Side / Math.Sqrt(MapCells) / 2;

    private double Bias(Transform toNominal, Point2 pixel) =>
        (best.Grid.Pose.ApplyInverse(toNominal.Apply(pixel)) - toGround.Apply(pixel)).Length;

    private double Variance(Point2 pixel)
    {
        double inflation = best.Model.Field is null ? 1 : FieldInflation;
        double variance =
            inflation * inflation * best.VarianceAt(toGround.Apply(pixel), best.Model.PartAt(pixel))
            + Math.Pow(SharedError * best.Step, 2);
        foreach (var seam in best.Model.Seams.Where(seam => IsNear(seam, pixel)))
        {
            // The share of the band that is expected to lie on the wrong side is off by the whole shift.
            variance += Math.Pow(seam.Part.Shift.Length, 2) * 0.4 * seam.Doubt / Band(seam);
        }

        return variance;
    }

    /// <summary>
    /// The doubt about which model is true: how far the best field that was passed over may put a place.
    /// </summary>
    private double Doubt(Point2 pixel)
    {
        if (match.Rival is not { } rival)
        {
            return 0;
        }

        var ground = rivalToGround!.Apply(pixel);
        return Math.Pow((ground - toGround.Apply(pixel)).Length, 2)
            + rival.VarianceAt(ground, rival.Model.PartAt(pixel));
    }

    private ErrorMap Map(ImageFile image, Transform toSquare, Func<Point2, (double Variance, double Bias)> measure)
    {
        var source = best.Grid.Pairing.Image;
        double cell = Math.Sqrt(source.Extent.Width * source.Extent.Height / MapCells);
        var toSource = new AffineTransform(cell, 0, source.Extent.MinX, 0, cell, source.Extent.MinY);
        using var presence = new PlaneSet(
            source.Presence((int)(source.Extent.Width / cell) + 1, (int)(source.Extent.Height / cell) + 1, toSource)
        );
        double limit = Accuracy.UsualLimit * best.Grid.Pairing.FinestStep;
        return ErrorMap.Of(image, MapCells, own =>
        {
            var pixel = toSquare.Apply(own);
            if (!pixel.IsFinite)
            {
                return (0, GroundStatus.NoData);
            }

            var (variance, bias) = measure(pixel);
            bool isConfirmed = Confirms(pixel) && bias <= limit && variance <= limit * limit;
            double error = Math.Sqrt(isConfirmed ? variance : variance + Doubt(pixel));
            if (!double.IsFinite(error) || !HasData(toSource.ApplyInverse(pixel)))
            {
                return (double.IsFinite(error) ? error : 0, GroundStatus.NoData);
            }

            return (error, isConfirmed ? GroundStatus.Confirmed : GroundStatus.Unconfirmed);
        });

        bool HasData(Point2 at) =>
            !float.IsNaN(
                presence[0][
                    (int)Math.Clamp(at.X, 0, presence[0].Width - 1),
                    (int)Math.Clamp(at.Y, 0, presence[0].Height - 1)
                ]
            );
    }
}
