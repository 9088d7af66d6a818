namespace GeoSarReg.Registering;

/// <summary>
/// Finds a part of the image that is shifted as a whole against the rest, as in a bad mosaic or after dropped lines.
/// </summary>
/// <remarks>
/// The strips at the image's edge that agree worst are correlated at every shift. The seam is then the straight line
/// beyond which that shift gains most.
/// </remarks>
internal static class SeamSearch
{
    /// <summary>In level pixels: a smaller shift is on the shoulder of the main peak.</summary>
    private const double LeastShift = 3.5;

    /// <summary>
    /// The reference is drawn this far around the image, in its pixels and as a share of its side, whichever is more.
    /// </summary>
    private const double Margin = 56,
        MarginShare = 0.06;

    /// <summary>The best of all shifts reaches about 4 standard deviations by chance.</summary>
    private const double LeastScore = 5.2;

    /// <summary>
    /// Against all other shifts, what a part must score: beyond a break in the image itself, and with no such sign.
    /// </summary>
    private const double LeastBeyondBreak = 4.4,
        LeastAgainstAllShifts = 6;

    /// <summary>
    /// A part is shifted by at most this many pixels, or this share of the image's side if that is more.
    /// </summary>
    private const double MostShift = 72,
        MostShiftShare = 0.25;

    private const int MostStrips = 3;

    /// <summary>The models with one more seam that are worth fitting.</summary>
    public static List<DisplacementModel> Find(DenseFit fit)
    {
        List<DisplacementModel> found = [];
        var breaks = OpenBreaks(fit).Take(MostStrips).ToList();
        var strips = breaks.Concat(EdgeStrips.Poorest(fit).Take(MostStrips)).ToList();
        if (strips.Count == 0)
        {
            return found;
        }

        var window = fit.Grid.Whole(fit.Step, Math.Max(Margin, MarginShare * fit.Grid.Side));
        using var overlay = fit.Grid.Draw(fit.Model.ToImage(SeamTransform.Rest), window, fit.Step);
        var toImage = GroundGrid.ToGround(window, fit.Step).Then(fit.Model.Affine);
        List<Point2> tried = [];
        foreach (var strip in strips)
        {
            var (score, dx, dy) = BestShift(overlay, strip, toImage);
            if (
                double.Hypot(dx, dy) * fit.Step > Math.Max(MostShift, MostShiftShare * fit.Grid.Side)
                || tried.Exists(other => (other - new Point2(dx, dy)).Length < LeastShift)
            )
            {
                continue;
            }

            tried.Add(new(dx, dy));

            if (breaks.Contains(strip) && score >= LeastBeyondBreak)
            {
                var part = strip with { Shift = toImage.Apply(new(dx, dy)) - toImage.Apply(default) };
                found.Add(fit.Model.With([.. fit.Model.Seams, new(part, Doubt: 0)]));
                continue;
            }

            using var border = new SeamLine(overlay, toImage, dx, dy, fit);
            var line = border.Near(border.Direction());
            if (line.Score < LeastScore)
            {
                continue;
            }

            // Long roads and rows of fields agree at many shifts, which only the score against all of them shows.
            var test = BestShift(overlay, line.Seam.Part, toImage);

            if (test.Score >= LeastAgainstAllShifts && double.Hypot(test.Dx - dx, test.Dy - dy) < LeastShift)
            {
                found.Add(fit.Model.With([.. fit.Model.Seams, line.Seam]));
            }
        }

        return found;
    }

    /// <summary>
    /// The parts beyond the image's own breaks that are not moved yet, and do not agree as they lie either.
    /// </summary>
    public static IEnumerable<SeamPart> OpenBreaks(DenseFit fit)
    {
        // A bend can follow part of a jump, so the part must agree about as well as the rest does.
        const double LeastScoreInPlace = 4,
            LeastShare = 0.6;
        var supports = Support.Of(fit);
        double gain = Support.Gain(supports);
        var unmoved = fit.Grid.Pairing.Breaks.Where(part =>
            !fit.Model.Seams.Any(seam => seam.Part.Normal == part.Normal && seam.Part.Offset == part.Offset)
        );
        return unmoved.Where(part =>
        {
            var beyond = supports
                .Where((_, i) => part.Depth(fit.Cells[i].Pixel) > 0)
                .Aggregate(default(Support), (a, b) => a + b);
            return beyond.Score < LeastScoreInPlace || beyond.Correlation < LeastShare * gain * beyond.Variance;
        });
    }

    /// <summary>The same model with each seam's border placed anew, on the level of a fit.</summary>
    public static DisplacementModel Sharpen(DenseFit fit)
    {
        var model = fit.Model;
        if (model.Seams.All(seam => seam.Doubt == 0) || !fit.Grid.IsWhole(fit.Step))
        {
            return model;
        }

        var window = fit.Grid.Whole(fit.Step, model.Seams.Max(seam => seam.Part.Shift.Length));
        using var overlay = fit.Grid.Draw(model.ToWholeImage(), window, fit.Step);
        var toImage = GroundGrid.ToGround(window, fit.Step).Then(model.Affine);
        return model.With([.. model.Seams.Select(seam => seam.Doubt == 0 ? seam : Sharpened(seam))]);

        Seam Sharpened(Seam seam)
        {
            var shift = toImage.ApplyInverse(seam.Part.Shift) - toImage.ApplyInverse(default);
            using var border = new SeamLine(overlay, toImage, (int)Math.Round(shift.X), (int)Math.Round(shift.Y), fit);
            var line = border.Near(seam.Part.Normal);
            return line.Seam with { Part = line.Seam.Part with { Shift = seam.Part.Shift } };
        }
    }

    private static (double Score, int Dx, int Dy) BestShift(Overlay overlay, SeamPart part, AffineTransform toImage)
    {
        using var mask = Plane.Generate(overlay.ImageValid.Width, overlay.ImageValid.Height, (x, y) =>
            part.Depth(toImage.Apply(new(x, y))) > 0 ? 1 : 0
        );
        using var agreement = new Agreement(overlay, mask);
        return agreement.BestElsewhere(LeastShift);
    }
}
