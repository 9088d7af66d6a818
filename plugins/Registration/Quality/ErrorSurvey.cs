namespace GeoSarReg.Registering;

/// <summary>
/// An error map, and the part of its RMS that was measured, as against what is only feared for ground that nothing
/// confirms.
/// </summary>
internal sealed record Surveyed(ErrorMap Map, double MeasuredRms);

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
    private const double FieldInflation = 1.5;

    /// <summary>In level pixels: what the two sensors see differently, and no fit can show.</summary>
    private const double SharedError = 0.1;

    /// <summary>Where it is not confirmed, a field is off by about this share of its own amplitude.</summary>
    private const double UncheckedShare = 0.4;

    /// <summary>
    /// Sources that share little can hide a bend of this share of the image's side. It falls to nothing between these
    /// two scores.
    /// </summary>
    private const double HiddenBend = 0.016,
        FaintScore = 14,
        ClearScore = 32;

    /// <summary>In level pixels: rival models differ by less than this from their own noise alone.</summary>
    private const double LeastDisagreement = 0.5;

    /// <summary>In level pixels: a field keeps this much freedom on any blank ground, however flat the image.</summary>
    private const double LeastFreedom = 0.9;

    /// <summary>Ground within this many standard errors of a seam may belong to either side.</summary>
    private const double SeamDeviations = 3;

    private readonly DenseFit best;
    private readonly Confirmation confirmation;
    private readonly ModelDoubt doubt;
    private readonly Transform toGround;
    private readonly Point2[] probes;

    public ErrorSurvey(DenseMatch match)
    {
        best = match.Best;
        confirmation = match.Confirm();
        doubt = new(match);
        toGround = best.Model.ToGround;
        probes = [.. best.Grid.Pairing.Footprint.Points.Where((_, i) => i % 3 == 0).Where(Confirms)];
    }

    public bool Confirms(Point2 pixel) =>
        confirmation.Confirms(pixel) && !best.Model.Seams.Any(seam => IsNear(seam, pixel));

    /// <summary>
    /// Whether a transform to nominal pixels is, on confirmed ground, within so many pixels of the best model, or so
    /// many of that model's own errors.
    /// </summary>
    public bool IsNear(Transform toNominal, double pixels, double errors)
    {
        double distance = ErrorSummary.Of(probes.Select(pixel => Bias(toNominal, pixel))).Rms;
        double own = ErrorSummary.Of(probes.Select(pixel => Math.Sqrt(Variance(pixel)))).Rms;
        return probes.Length > 0 && best.Model.Seams.Length == 0 && distance <= Math.Max(pixels, errors * own);
    }

    /// <summary>The map of the best model itself.</summary>
    public Surveyed Map(ImageFile image, Transform toSquare) => Map(image, toSquare, pixel => (Variance(pixel), 0));

    /// <summary>The map of another transform to nominal pixels.</summary>
    /// <param name="errorAt">What its tie points predict.</param>
    public Surveyed Map(ImageFile image, Transform toSquare, Transform toNominal, Func<Point2, double> errorAt) =>
        Map(image, toSquare, pixel =>
        {
            // Tie points see small distortions themselves, and more surely, so the bends count only where they say
            // more.
            double bias = best.Model.IsAffine ? 0 : Bias(toNominal, pixel);
            return (Math.Max(Math.Pow(errorAt(pixel), 2), bias * bias), bias);
        });

    private bool IsNear(Seam seam, Point2 pixel) => Math.Abs(seam.Part.Depth(pixel)) < Band(seam);

    /// <summary>
    /// How far either side of a seam its doubt reaches. A map's cell must not lie across it unnoticed.
    /// </summary>
    private double Band(Seam seam) => SeamDeviations * seam.Doubt + best.Grid.Side / Math.Sqrt(MapCells) * 0.6;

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
    /// The variance that all unconfirmed ground gets: a field may have followed false matches there, or a bend have
    /// gone unseen.
    /// </summary>
    private double Unchecked()
    {
        double bends = best.Model.Field?.Amplitudes.Sum(amplitude => amplitude * amplitude) ?? 0;
        double faintness = Math.Clamp((ClearScore - best.Score) / (ClearScore - FaintScore), 0, 1);
        return UncheckedShare * UncheckedShare * bends
            + Math.Pow(HiddenBend * best.Grid.Side * faintness * doubt.BendHint, 2);
    }

    private Surveyed Map(ImageFile image, Transform toSquare, Func<Point2, (double Variance, double Bias)> measure)
    {
        var source = best.Grid.Pairing.Image;
        double cell = Math.Sqrt(source.Extent.Width * source.Extent.Height / MapCells);
        var toSource = new AffineTransform(cell, 0, source.Extent.MinX, 0, cell, source.Extent.MinY);
        using var presence = new PlaneSet(
            source.Presence((int)(source.Extent.Width / cell) + 1, (int)(source.Extent.Height / cell) + 1, toSource)
        );
        double limit = Accuracy.UsualLimit * best.Grid.Pairing.FinestStep;
        double noise = Math.Pow(LeastDisagreement * best.Grid.SearchStep, 2);
        double leastUnseen = Math.Pow(LeastFreedom * best.Grid.SearchStep, 2);
        double everywhereUnconfirmed = Unchecked();
        List<double> measured = [];
        var map = ErrorMap.Of(image, MapCells, ValueAt);
        return new(map, ErrorSummary.Of(measured).Rms);

        (double, GroundStatus) ValueAt(Point2 own)
        {
            var pixel = toSquare.Apply(own);
            var (variance, bias) = pixel.IsFinite ? measure(pixel) : (double.NaN, 0);
            if (!double.IsFinite(variance))
            {
                return (0, GroundStatus.NoData);
            }

            double withRivals = variance + Math.Max(0, doubt.Disagreement(pixel) - noise);
            bool isConfirmed = bias <= limit && withRivals <= limit * limit && Confirms(pixel);
            double unseen = isConfirmed ? 0 : Math.Max(0, doubt.Freedom(pixel) + everywhereUnconfirmed - leastUnseen);
            double error = Math.Sqrt(withRivals + unseen);
            if (!HasData(toSource.ApplyInverse(pixel)))
            {
                return (error, GroundStatus.NoData);
            }

            measured.Add(Math.Sqrt(variance));
            return (error, isConfirmed ? GroundStatus.Confirmed : GroundStatus.Unconfirmed);
        }

        bool HasData(Point2 at) =>
            !float.IsNaN(
                presence[0][
                    (int)Math.Clamp(at.X, 0, presence[0].Width - 1),
                    (int)Math.Clamp(at.Y, 0, presence[0].Height - 1)
                ]
            );
    }
}
