namespace GeoSarReg.Registering;

/// <summary>How far one unknown moves a place in the image, for each of its units.</summary>
internal readonly record struct Effect(int Unknown, Point2 Move);

/// <summary>The unknowns of a small change to a model: the field's nodes, and then those that act everywhere.</summary>
internal sealed class Unknowns
{
    /// <summary>
    /// One step may change the pose by this share of the image's side, and turn the direction of relief by this many
    /// radians.
    /// </summary>
    private const double PoseDeviation = 0.02,
        TurnDeviation = 0.1;

    private const int AffineCount = 6;

    /// <summary>
    /// A field's slope is taken over about a cell, of which there are this many along the image's side.
    /// </summary>
    private const double SlopesAcross = 32;

    private readonly DisplacementModel model;
    private readonly Point2 centre;
    private readonly double radius;
    private readonly AffineTransform toNodes;

    /// <summary>
    /// The changes that the shift per metre is free to take, each of which moves the ground by one pixel, RMS.
    /// </summary>
    private readonly Point2[] terrainChanges;

    public Unknowns(DisplacementModel model, GroundGrid grid)
    {
        this.model = model;
        centre = grid.Domain.Centre;
        radius = grid.Side / 2;
        toNodes = model.Field?.ToGrid ?? AffineTransform.Identity;
        terrainChanges = model.Terrain?.Heights.FreeChanges(model.Terrain.PerMetre) ?? [];
        OfField = model.Field is { } field ? field.Nodes * field.Layers : 0;
        int moves = AffineCount + terrainChanges.Length + 2 * model.Seams.Length;
        Deviations =
        [
            .. Enumerable.Repeat(PoseDeviation * grid.Side, moves),
            .. Enumerable.Repeat(TurnDeviation, CanTurn ? 1 : 0),
        ];
    }

    public int OfField { get; }

    /// <summary>For each unknown that acts everywhere, how far a step is expected to change it.</summary>
    public double[] Deviations { get; }

    private bool CanTurn => model.Field?.Form == FieldForm.Relief;

    private int FirstOfTerrain => OfField + AffineCount;

    private int FirstOfSeams => FirstOfTerrain + terrainChanges.Length;

    public BorderedBand EmptyNormals()
    {
        // The prior joins nodes that are two apart, along a row or a column.
        int halfWidth = model.Field is { } field ? field.Layers * ((field.Rows > 1 ? 2 * field.Columns : 2) + 1) : 0;
        return new(OfField, halfWidth, Deviations.Length);
    }

    /// <summary>The unknowns that move a place, in rising order.</summary>
    public Effect[] At(Point2 ground, int part)
    {
        List<Effect> effects = new(20);
        var raised = model.ByTerrain.Apply(ground);
        var turned = model.Affine.Apply(raised);
        var bent = model.ByField.Apply(turned);
        AddNodes(effects, toNodes.Apply(turned));

        // What moves a place before the field does is stretched by the field's slope.
        var reach = new Point2(radius / SlopesAcross, 0);
        var alongX = (model.ByField.Apply(turned + reach) - model.ByField.Apply(turned - reach)) / (2 * reach.X);
        var alongY =
            (
                model.ByField.Apply(turned + new Point2(0, reach.X))
                - model.ByField.Apply(turned - new Point2(0, reach.X))
            ) / (2 * reach.X);
        var slope = (model.Affine with { C = 0, F = 0 }).Then(
            new AffineTransform(alongX.X, alongY.X, 0, alongX.Y, alongY.Y, 0)
        );
        var place = (raised - centre) / radius;
        ReadOnlySpan<Point2> affine =
        [
            new(1, 0),
            new(place.X, 0),
            new(place.Y, 0),
            new(0, 1),
            new(0, place.X),
            new(0, place.Y),
        ];
        for (int i = 0; i < affine.Length; i++)
        {
            effects.Add(new(OfField + i, slope.Apply(affine[i])));
        }

        for (int i = 0; i < terrainChanges.Length; i++)
        {
            effects.Add(new(FirstOfTerrain + i, slope.Apply(terrainChanges[i] * model.Terrain!.Heights.At(ground))));
        }

        if (part != SeamTransform.Rest)
        {
            effects.Add(new(FirstOfSeams + 2 * part, new(-1, 0)));
            effects.Add(new(FirstOfSeams + 2 * part + 1, new(0, -1)));
        }

        if (CanTurn)
        {
            effects.Add(new(OfField + Deviations.Length - 1, new(turned.Y - bent.Y, bent.X - turned.X)));
        }

        return [.. effects];
    }

    /// <summary>The model after a step.</summary>
    /// <param name="amplitudes">Of the field's layers.</param>
    public DisplacementModel Apply(double[] step, double[] amplitudes)
    {
        var p = step.AsSpan(OfField, AffineCount);
        var change = new AffineTransform(
            1 + p[1] / radius,
            p[2] / radius,
            p[0],
            p[4] / radius,
            1 + p[5] / radius,
            p[3]
        );

        var terrain = model.Terrain;
        if (terrain is not null)
        {
            var moved = terrainChanges
                .Select((each, i) => each * step[FirstOfTerrain + i])
                .Aggregate(terrain.PerMetre, (a, b) => a + b);
            terrain = terrain with { PerMetre = terrain.Heights.Allowed(moved) };
        }

        Seam[] seams =
        [
            .. model.Seams.Select(
                (seam, i) => Moved(seam, new(step[FirstOfSeams + 2 * i], step[FirstOfSeams + 2 * i + 1]))
            ),
        ];
        return new(
            change.About(centre).Then(model.Affine),
            terrain,
            model.Field is null ? null : Moved(model.Field, step, amplitudes),
            seams
        );
    }

    private static Seam Moved(Seam seam, Point2 by) =>
        seam with
        {
            Part = seam.Part with { Shift = seam.Part.Shift + by },
        };

    private NodeField Moved(NodeField field, double[] step, double[] amplitudes)
    {
        float[][] amounts =
        [
            .. field.Amounts.Select(
                (layer, k) => layer.Select((amount, node) => amount + (float)step[node * field.Layers + k]).ToArray()
            ),
        ];
        var directions = CanTurn ? [AffineTransform.Rotation(step[^1]).Apply(field.Directions[0])] : field.Directions;
        return (field with { Amounts = amounts, Directions = directions, Amplitudes = amplitudes }).Unfolded();
    }

    private void AddNodes(List<Effect> effects, Point2 onGrid)
    {
        if (model.Field is not { } field)
        {
            return;
        }

        double x = Math.Clamp(onGrid.X, 0, field.Columns - 1);
        double y = Math.Clamp(onGrid.Y, 0, field.Rows - 1);
        for (int row = (int)y; row < y + 1; row++)
        {
            for (int column = (int)x; column < x + 1 && row < field.Rows; column++)
            {
                double weight = (1 - Math.Abs(x - column)) * (1 - Math.Abs(y - row));
                for (int layer = 0; layer < field.Layers && column < field.Columns; layer++)
                {
                    effects.Add(
                        new((row * field.Columns + column) * field.Layers + layer, field.Directions[layer] * weight)
                    );
                }
            }
        }
    }
}
