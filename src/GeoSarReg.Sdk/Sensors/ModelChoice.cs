using GeoSarReg.Gdal;
using GeoSarReg.Mapping;

namespace GeoSarReg.Sdk;

/// <summary>Which of a product's models places it, as its own tie points judge them.</summary>
/// <param name="Rpc">The vendor's, unless they were found wrong.</param>
/// <param name="TiePointError">
/// The furthest that the model is from a tie point, in metres; null if there is none.
/// </param>
internal sealed record ModelChoice(ISensorModel Sensor, Rpc? Rpc, double? TiePointError)
{
    // Errors are in pixels, by their longer side on the ground.

    /// <summary>
    /// An orbit this close is as good as any. It is preferred, since RPCs may hold only at the heights that they were
    /// fitted on.
    /// </summary>
    private const double Exact = 0.25;

    /// <summary>
    /// Some vendors round their tie points to whole pixels, so only more than this is a disagreement.
    /// </summary>
    private const double Disagreement = 1.5;

    /// <summary>
    /// No orbit is this far from the tie points that were computed from it, unless something was misread.
    /// </summary>
    private const double Contradiction = 50;

    private const int MostTiePoints = 200;

    /// <exception cref="InputException">No model fits.</exception>
    public static ModelChoice Of(ProductDescription product, ProductFile file, IToolContext context)
    {
        var (orbit, rpc, name) = (product.Sensor, product.Rpc, file.Store.Name);
        var image = new Box(0, 0, product.Width, product.Height);
        double height = product.MeanHeight ?? 0;
        var spacing = orbit.SpacingAt(image.Centre, height);
        double pixel = Math.Max(spacing.X, spacing.Y);
        if (product.TiePoints.Count == 0)
        {
            double apart = rpc is null ? 0 : Error(rpc, ControlPoint.Grid(orbit, image, height));
            if (apart > Disagreement * pixel)
            {
                context.Warn(
                    $"the orbit and the RPCs of '{name}' {Apart(apart)}, and it has no tie points to judge "
                        + "them by; the orbit is used, and register --dem can check it"
                );
                rpc = null;
            }

            return new(orbit, rpc, null);
        }

        // A prime step does not fall into one column of a grid.
        int step = product.TiePoints.Count <= MostTiePoints ? 1 : product.TiePoints.Count / MostTiePoints * 2 + 1;
        ControlPoint[] points = [.. product.TiePoints.Where((_, index) => index % step == 0), product.TiePoints[^1]];
        double byOrbit = Error(orbit, points),
            byRpc = rpc is null ? double.PositiveInfinity : Error(rpc, points);
        bool takesRpc = !(byOrbit <= Exact * pixel) && 2 * byRpc < byOrbit;
        double error = takesRpc ? byRpc : byOrbit;
        if (takesRpc)
        {
            context.Inform(
                $"the RPCs of '{name}' are used: they meet its tie points to {byRpc:F2} m, and the orbit "
                    + $"{Misses(byOrbit)}"
            );
            spacing = rpc!.SpacingAt(image.Centre, height);
            pixel = Math.Max(spacing.X, spacing.Y);
        }

        if (!(error <= Contradiction * pixel))
        {
            throw file.Fault($"has a geometry that contradicts its own tie points: it {Misses(error)}");
        }

        if (rpc is not null && byRpc > Math.Max(Disagreement * pixel, 2 * byOrbit))
        {
            context.Inform(
                $"the orbit of '{name}' is used: it meets its tie points to {byOrbit:F2} m, and the RPC "
                    + $"model {Misses(byRpc)}"
            );
            rpc = null;
        }

        if (error > Disagreement * pixel)
        {
            context.Warn(
                $"the sensor model of '{name}' is up to {error:F1} m ({error / pixel:F1} px) from its own "
                    + "tie points; register --dem can measure which is right"
            );
        }

        context.Trace($"the sensor model meets the product's tie points to {error:F3} m");
        return new(takesRpc ? rpc! : orbit, rpc, error);

        static string Misses(double metres) =>
            double.IsFinite(metres) ? $"misses them by {metres:G4} m" : "does not reach them";

        static string Apart(double metres) =>
            double.IsFinite(metres) ? $"are up to {metres:G4} m apart" : "show different ground";
    }

    /// <summary>Infinite where the model does not place a point.</summary>
    private static double Error(ISensorModel model, IEnumerable<ControlPoint> points) =>
        points
            .Select(point =>
                (
                    model.Locate(point.Pixel, point.Height)
                    - Ellipsoid.Position(Ellipsoid.Up(point.Ground), point.Height)
                ).Length
            )
            .Select(metres => double.IsNaN(metres) ? double.PositiveInfinity : metres)
            .DefaultIfEmpty(double.PositiveInfinity)
            .Max();
}
