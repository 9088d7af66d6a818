namespace GeoSarReg.Registering;

/// <summary>
/// The physical causes of a displacement that varies over the image, from the fewest unknowns to the most.
/// </summary>
internal enum FieldForm
{
    /// <summary>
    /// A shift that depends on the line, or on the column, as an aircraft's roll and changes of speed cause.
    /// </summary>
    Flight,

    /// <summary>A shift along one direction, as hills cause.</summary>
    Relief,

    /// <summary>Any smooth shift.</summary>
    Smooth,
}

/// <summary>A displacement that is bilinear between nodes, in one layer for each direction that it may take.</summary>
/// <param name="Amounts">For each layer, its nodes row by row, in pixels.</param>
/// <param name="Amplitudes">For each layer, the standard deviation that is expected of its amounts.</param>
internal sealed record NodeField(
    FieldForm Form,
    Box Domain,
    int Columns,
    int Rows,
    Point2[] Directions,
    float[][] Amounts,
    double[] Amplitudes
)
{
    /// <summary>Amounts are stored to this many pixels.</summary>
    private const double Precision = 1.0 / 128;

    /// <summary>No cell is squeezed to less than this share of its area, so the field never folds.</summary>
    private const double LeastArea = 0.15;

    public int Layers => Directions.Length;

    public int Nodes => Columns * Rows;

    public AffineTransform ToGrid =>
        AffineTransform
            .Translation(new(-Domain.MinX, -Domain.MinY))
            .Then(AffineTransform.Scaling((Columns - 1) / Domain.Width, (Rows - 1) / Domain.Height));

    /// <summary>A field that takes, at each node, what its directions can of a displacement.</summary>
    /// <param name="leastAmplitude">In pixels, for a layer that has nothing yet.</param>
    public static NodeField Of(
        FieldForm form,
        Box domain,
        (int Columns, int Rows) size,
        Point2[] directions,
        Func<Point2, Point2> shiftAt,
        double leastAmplitude
    )
    {
        var field = new NodeField(form, domain, size.Columns, size.Rows, directions, [], []);
        Point2[] shifts = [.. Enumerable.Range(0, field.Nodes).Select(node => shiftAt(field.PlaceOf(node)))];
        float[][] amounts = Array.ConvertAll(directions, direction =>
            Array.ConvertAll(shifts, shift => (float)shift.Dot(direction))
        );
        double[] amplitudes = Array.ConvertAll(amounts, layer =>
            Math.Max(leastAmplitude, Math.Sqrt(layer.Average(amount => amount * amount)))
        );
        return (field with { Amounts = amounts, Amplitudes = amplitudes }).Unfolded();
    }

    /// <summary>From where a place appears to where it is.</summary>
    public ShiftGridTransform ToTransform() =>
        new(
            ToGrid,
            [
                .. Directions.Zip(Amounts, (direction, amounts) =>
                    new ShiftLayer(direction, new(Columns, Rows, amounts, Precision))
                ),
            ]
        );

    /// <summary>The same field, smoothed wherever it would fold, and only there.</summary>
    public NodeField Unfolded()
    {
        // Smoothing spreads a fold over its neighbours, and the steepest is gone long before this.
        const int MostRounds = 400;
        var field = this with { Amounts = Array.ConvertAll(Amounts, layer => (float[])layer.Clone()) };
        for (int round = 0; round < MostRounds; round++)
        {
            if (!field.SmoothFolds())
            {
                return field;
            }
        }

        return (
            field with
            {
                Amounts = Array.ConvertAll(field.Amounts, layer => Array.ConvertAll(layer, amount => amount / 2)),
            }
        ).Unfolded();
    }

    private Point2 PlaceOf(int node)
    {
        double across = Columns > 1 ? (double)(node % Columns) / (Columns - 1) : 0.5;
        double down = Rows > 1 ? (double)(node / Columns) / (Rows - 1) : 0.5;
        return new(Domain.MinX + across * Domain.Width, Domain.MinY + down * Domain.Height);
    }

    /// <summary>
    /// Draws the corners of each folded cell towards their mean, in place. Returns whether there was any.
    /// </summary>
    private bool SmoothFolds()
    {
        var toGrid = ToGrid;
        int right = Columns > 1 ? 1 : 0;
        int below = Rows > 1 ? Columns : 0;
        bool hasFolds = false;
        for (int row = 0; row < Math.Max(1, Rows - 1); row++)
        {
            for (int column = 0; column < Math.Max(1, Columns - 1); column++)
            {
                int node = row * Columns + column;
                var top = Slope(node, right, toGrid.A);
                var bottom = Slope(node + below, right, toGrid.A);
                var left = Slope(node, below, toGrid.E);
                var far = Slope(node + right, below, toGrid.E);
                double least = Math.Min(
                    Math.Min(Area(top, left), Area(top, far)),
                    Math.Min(Area(bottom, left), Area(bottom, far))
                );
                if (least < LeastArea)
                {
                    hasFolds = true;
                    Flatten([node, node + right, node + below, node + right + below]);
                }
            }
        }

        return hasFolds;

        static double Area(Point2 alongX, Point2 alongY) => (1 + alongX.X) * (1 + alongY.Y) - alongX.Y * alongY.X;
    }

    private Point2 Slope(int node, int toNext, double cellsPerPixel)
    {
        Point2 change = default;
        for (int layer = 0; layer < Layers; layer++)
        {
            change += Directions[layer] * (Amounts[layer][node + toNext] - Amounts[layer][node]);
        }

        return change * cellsPerPixel;
    }

    private void Flatten(int[] corners)
    {
        foreach (float[] layer in Amounts)
        {
            float mean = corners.Average(node => layer[node]);
            foreach (int node in corners.Distinct())
            {
                layer[node] += (mean - layer[node]) / 4;
            }
        }
    }
}
