using System.Numerics.Tensors;

namespace GeoSarReg.Radar;

/// <summary>
/// Geocoding by any sensor model. At each node, the pixel and the line are cubics in the height, through four heights
/// that span the DEM's.
/// </summary>
internal sealed class PolynomialLookup(Swath swath, Dem dem, Grid grid) : MapLookup(swath, dem, grid)
{
    private const int Terms = 4;

    /// <summary>
    /// At each node: the coefficients of the pixel and of the line, and the cosine of the incidence angle.
    /// </summary>
    private const int Pixel = SharedFields,
        Line = Pixel + Terms,
        Cosine = Line + Terms;

    /// <summary>Chebyshev's points, as shares of half the range of heights.</summary>
    private static readonly double Inner = double.SinPi(1 / 8.0),
        Outer = double.CosPi(1 / 8.0);

    protected override int FieldCount => Cosine + 1;

    protected override void Solve(Point3 up, Span<double> node)
    {
        node[Pixel..].Clear();
        if (Swath.Sensor.FollowsTerrain)
        {
            (node[Pixel], node[Line]) = At(0);
            node[Cosine] = double.NaN;
            return;
        }

        // The even part of the cubic and its odd part are each a straight line in the square of the height.
        double near = Inner * (Dem.Most - Dem.Least) / 2,
            far = Outer * (Dem.Most - Dem.Least) / 2,
            span = far * far - near * near;
        var (evenNear, oddNear) = Parts(near);
        var (evenFar, oddFar) = Parts(far);
        Point2 square = (evenFar - evenNear) / span,
            cube = (oddFar - oddNear) / span;
        ReadOnlySpan<Point2> coefficients =
        [
            evenNear - square * (near * near),
            oddNear - cube * (near * near),
            square,
            cube,
        ];
        for (int k = 0; k < Terms; k++)
        {
            (node[Pixel + k], node[Line + k]) = coefficients[k];
        }

        node[Cosine] = LevelGround.Cosine(Swath.Sensor, coefficients[0], Dem.Level);

        Point2 At(double rise) => Swath.Sensor.ToPixel(Ellipsoid.Position(up, Dem.Level + rise));

        (Point2 Even, Point2 Odd) Parts(double rise)
        {
            var (above, below) = (At(rise), At(-rise));
            return ((above + below) / 2, (above - below) / (2 * rise));
        }
    }

    protected override void Evaluate(double[][] fields, Surface surface, RadarCoordinates found, int row)
    {
        double[] cellX = fields[CellX],
            cellY = fields[CellY],
            rises = fields[Lift];
        var terrain = Dem;
        for (int i = 0; i < rises.Length; i++)
        {
            rises[i] += terrain.HeightOn(surface, cellX[i], cellY[i]);
        }

        Horner(fields.AsSpan(Pixel, Terms), rises, found.Pixels.AsSpan(row * rises.Length, rises.Length));
        Horner(fields.AsSpan(Line, Terms), rises, found.Lines.AsSpan(row * rises.Length, rises.Length));
        TensorPrimitives.Add(rises, Dem.Level, rises);
        TensorPrimitives.ConvertTruncating<double, float>(rises, found.Heights.Row(row));
        TensorPrimitives.ConvertTruncating<double, float>(fields[Cosine], found.Cosines.Row(row));
    }

    private static void Horner(ReadOnlySpan<double[]> coefficients, double[] x, Span<double> result)
    {
        TensorPrimitives.MultiplyAdd<double>(coefficients[^1], x, coefficients[^2], result);
        for (int k = coefficients.Length - 3; k >= 0; k--)
        {
            TensorPrimitives.MultiplyAdd<double>(result, x, coefficients[k], result);
        }
    }
}
