namespace GeoSarReg.Terrain;

/// <summary>How well one small patch of the map agrees with the image at each shift along the look.</summary>
/// <param name="Patch">Its column and row among the patches.</param>
/// <param name="Centre">The shift of the middle value, in pixels.</param>
/// <param name="Values">
/// One for each whole pixel, from −<see cref="Reach"/> to <see cref="Reach"/>. Their mean is zero.
/// </param>
internal sealed record Profile((int X, int Y) Patch, Point2 Ground, double Centre, float[] Values)
{
    public const int Reach = 24;

    /// <summary>
    /// The profile under a Gaussian blur, and its first two derivatives, at one shift. Beyond its ends it is level.
    /// </summary>
    public (double Value, double Slope, double Curvature) Blurred(double shift, double variance)
    {
        double at = shift - Centre + Reach;
        double span = 3.5 * Math.Sqrt(variance);
        int first = (int)Math.Floor(at - span);
        int last = (int)Math.Ceiling(at + span);

        // A Gaussian's ratios at equal steps form a geometric series, which spares an exponential for each tap.
        double offset = first - at;
        double weight = 1;
        double ratio = Math.Exp(-(offset + 0.5) / variance);
        double decay = Math.Exp(-1 / variance);
        double total = 0;
        double firstMoment = 0;
        double secondMoment = 0;
        double sum = 0;
        double firstSum = 0;
        double secondSum = 0;
        for (int i = first; i <= last; i++)
        {
            double value = Values[Math.Clamp(i, 0, 2 * Reach)];
            total += weight;
            firstMoment += weight * offset;
            secondMoment += weight * offset * offset;
            sum += weight * value;
            firstSum += weight * offset * value;
            secondSum += weight * offset * offset * value;
            offset++;
            weight *= ratio;
            ratio *= decay;
        }

        double mean = sum / total;
        return (
            mean,
            (firstSum - mean * firstMoment) / (total * variance),
            (secondSum - mean * secondMoment) / (total * variance * variance)
        );
    }
}
