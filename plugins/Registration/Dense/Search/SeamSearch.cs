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
    private const double LeastScore = 4.3;

    private const int MostStrips = 3;

    /// <summary>The models with one more seam that are worth fitting.</summary>
    public static List<DisplacementModel> Find(DenseFit fit)
    {
        List<DisplacementModel> found = [];
        var strips = new EdgeStrips(fit).Poorest().Take(MostStrips).ToList();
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
            using var mask = Plane.Generate(window.Width, window.Height, (x, y) =>
                strip.Depth(toImage.Apply(new(x, y))) > 0 ? 1 : 0
            );
            using var agreement = new Agreement(overlay, mask);
            var (_, dx, dy) = agreement.BestElsewhere(LeastShift);
            if (tried.Exists(other => (other - new Point2(dx, dy)).Length < LeastShift))
            {
                continue;
            }

            tried.Add(new(dx, dy));
            var line = new SeamLine(overlay, toImage, dx, dy, fit).Search();
            if (line.Score >= LeastScore)
            {
                found.Add(fit.Model.With([.. fit.Model.Seams, line.Seam]));
            }
        }

        return found;
    }

    /// <summary>The same model with each seam's border placed anew, on the level of a fit.</summary>
    public static DisplacementModel Sharpen(DenseFit fit)
    {
        var model = fit.Model;
        if (model.Seams.Length == 0 || !fit.Grid.IsWhole(fit.Step))
        {
            return model;
        }

        var window = fit.Grid.Whole(fit.Step, model.Seams.Max(seam => seam.Part.Shift.Length));
        using var overlay = fit.Grid.Draw(model.ToWholeImage(), window, fit.Step);
        var toImage = GroundGrid.ToGround(window, fit.Step).Then(model.Affine);
        return model.With([.. model.Seams.Select(Sharpened)]);

        Seam Sharpened(Seam seam)
        {
            var shift = toImage.ApplyInverse(seam.Part.Shift) - toImage.ApplyInverse(default);
            var line = new SeamLine(overlay, toImage, (int)Math.Round(shift.X), (int)Math.Round(shift.Y), fit).Near(
                seam.Part.Normal
            );
            return line.Seam with { Part = line.Seam.Part with { Shift = seam.Part.Shift } };
        }
    }
}
