using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace GeoSarReg.Mapping;

/// <summary>
/// RPCs that stand in for another sensor model, fitted on a lattice of pixels and heights (Tao and Hu, 2001).
/// </summary>
/// <param name="Error">The furthest that they are from the model between the lattice's points, in pixels.</param>
public sealed record RpcFit(Rpc Rpc, double Error)
{
    private const int PointsPerSide = 15,
        Levels = 6;

    /// <summary>A denominator that falls below this is near a pole, which a lattice may step over.</summary>
    private const double LeastDenominator = 0.5;

    /// <summary>
    /// Numerator and denominator can share a factor, so the denominator is drawn towards 1: weakly first, and at last
    /// fully.
    /// </summary>
    private static readonly double[] Ridges = [1e-7, 1e-5, 1e-3, 1e3];

    /// <param name="least">The range of heights in which they are to hold.</param>
    /// <exception cref="FitException">The model does not place all of the image at those heights.</exception>
    public static RpcFit Of(ISensorModel model, Box image, double least, double most)
    {
        if (model is Rpc exact)
        {
            return new(exact, 0);
        }

        if (model.FollowsTerrain)
        {
            throw new FitException("geolocation arrays hold the terrain, which RPCs cannot follow");
        }

        double meridian = model.LonLat(image.Centre, (least + most) / 2).X;
        var points = Lattice(PointsPerSide, Levels);
        var checks = Lattice(PointsPerSide + 1, Levels + 1);
        if (!points.Concat(checks).All(point => point.LonLat.IsFinite))
        {
            throw new FitException(
                $"the sensor model does not place all of the image between {least:F0} and {most:F0} m"
            );
        }

        var (longitude, latitude) = (
            Spanning(points.Select(point => point.LonLat.X)),
            Spanning(points.Select(point => point.LonLat.Y))
        );
        var height = Spanning([least, most]);
        double[][] terms = Array.ConvertAll(points, TermsOf);
        var sample = Ratio(terms, [.. points.Select(point => point.Pixel.X - 0.5)]);
        var line = Ratio(terms, [.. points.Select(point => point.Pixel.Y - 0.5)]);
        var rpc = new Rpc(longitude, latitude, height, sample, line);
        return new(rpc, checks.Max(point => (rpc.PixelOf(point.LonLat, point.Height) - point.Pixel).Length));

        LatticePoint[] Lattice(int perSide, int levels) =>
            [
                .. from level in Enumerable.Range(0, levels)
                let h = double.Lerp(least, most, level / (levels - 1.0))
                from pixel in image.Grid(perSide)
                let place = model.LonLat(pixel, h)
                select new LatticePoint(
                    pixel,
                    place with
                    {
                        X = meridian + Math.IEEERemainder(place.X - meridian, 360),
                    },
                    h
                ),
            ];

        double[] TermsOf(LatticePoint point)
        {
            double[] all = new double[Rpc.TermCount];
            Rpc.Terms(
                longitude.Normalised(point.LonLat.X),
                latitude.Normalised(point.LonLat.Y),
                height.Normalised(point.Height),
                all
            );
            return all;
        }
    }

    private static RpcAxis Spanning(IEnumerable<double> values)
    {
        double[] all = [.. values];
        return new((all.Min() + all.Max()) / 2, (all.Max() - all.Min()) / 2);
    }

    private static RpcRatio Ratio(double[][] terms, double[] values)
    {
        var axis = Spanning(values);
        double[] targets = Array.ConvertAll(values, axis.Normalised);
        return Ridges
            .Select(ridge => Solve(axis, terms, targets, ridge))
            .First(ratio => terms.All(row => TensorPrimitives.Dot<double>(ratio.Denominator, row) > LeastDenominator));
    }

    /// <summary>Numerator − target · (denominator − 1) = target is linear in the 39 free coefficients.</summary>
    private static RpcRatio Solve(RpcAxis axis, double[][] terms, double[] targets, double ridge)
    {
        const int Count = Rpc.TermCount;
        var design = Matrix<double>.Build.Dense(terms.Length + Count - 1, 2 * Count - 1);
        for (int row = 0; row < terms.Length; row++)
        {
            double target = targets[row];
            design.SetRow(row, [.. terms[row], .. terms[row].Skip(1).Select(term => -target * term)]);
        }

        for (int term = 0; term < Count - 1; term++)
        {
            design[terms.Length + term, Count + term] = ridge;
        }

        var wanted = Vector<double>.Build.DenseOfArray([.. targets, .. new double[Count - 1]]);
        double[] solution = design.QR().Solve(wanted).ToArray();
        return new(axis, solution[..Count], [1, .. solution[Count..]]);
    }

    private sealed record LatticePoint(Point2 Pixel, Point2 LonLat, double Height);
}
