namespace GeoSarReg.Products;

/// <summary>The tie points in the view, each with a line along its residual.</summary>
/// <param name="Gain">By how much those lines are lengthened.</param>
internal sealed record TiePointLayer(TiePointLayer.Mark[] Points, double Gain)
{
    /// <summary>The line of an RMS residual is about this share of the view's side.</summary>
    private const double UsualLength = 0.012;

    /// <summary>An outlier's line is cut to this many times that, so that it does not cross the picture.</summary>
    private const double LongestFactor = 5;

    /// <param name="Line">From the point along its residual.</param>
    /// <param name="Residual">Its length in image pixels.</param>
    internal sealed record Mark(double[][] Line, double Residual, bool Used, double Column, double Row);

    /// <summary>Null when no tie point was used.</summary>
    public static TiePointLayer? Of(Registration registration, View view)
    {
        double[] used = [.. registration.TiePoints.Where(point => point.Used).Select(point => point.Residual.Length)];
        if (used.Length == 0)
        {
            return null;
        }

        double usual = UsualLength * Math.Max(view.Area.Width, view.Area.Height);
        double rms = Math.Max(ErrorSummary.Of(used).Rms, 0.01);
        double gain = Charts.RoundUp(usual / registration.PixelSize() / rms);
        List<Mark> marks = [];
        foreach (var point in registration.TiePoints)
        {
            var local = registration.Transform.Linearise(point.Pixel);
            var from = local.Apply(point.Pixel);
            var along = local.Apply(point.Pixel + point.Residual * gain) - from;
            var to = from + along * Math.Min(1, LongestFactor * usual / Math.Max(along.Length, 1e-9));
            if (to.IsFinite)
            {
                var (column, row) = (Math.Round(point.Pixel.X, 1), Math.Round(point.Pixel.Y, 1));
                marks.Add(new(view.Line([from, to]), Math.Round(point.Residual.Length, 3), point.Used, column, row));
            }
        }

        return new([.. marks], gain);
    }
}
