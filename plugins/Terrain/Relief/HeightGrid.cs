namespace GeoSarReg.Terrain;

/// <summary>
/// Glasbey's finite elements: a bilinear grid over the ground, whose nodes hold the displacement towards the sensor in
/// pixels.
/// </summary>
internal sealed class HeightGrid(Box area, int side)
{
    /// <summary>In 1/px², over all nodes: a faint pull towards flat ground, which holds what no line reaches.</summary>
    private const double Pull = 0.2;

    public int Side => side;

    public int Nodes => side * side;

    /// <summary>From the frame to the grid.</summary>
    public AffineTransform ToGrid { get; } =
        AffineTransform
            .Translation(new(-area.MinX, -area.MinY))
            .Then(AffineTransform.Scaling((side - 1) / area.Width, (side - 1) / area.Height));

    public double CellSize => 1 / ToGrid.Scale;

    public Point2 Position(int node) => ToGrid.ApplyInverse(new(node % side, node / side));

    public (int Unknown, double Factor)[] At(Point2 ground, double factor = 1) =>
        [
            .. ReliefTransform
                .Corners(ToGrid.Apply(ground), side, side)
                .Select(corner => (corner.Node, corner.Weight * factor)),
        ];

    /// <summary>
    /// The thin plate's bending energy as second differences, scaled so that its sum does not depend on the number of
    /// nodes.
    /// </summary>
    public IEnumerable<Equation> Bending(double weight)
    {
        double aspect = area.Height / area.Width;
        double scaled = weight * (side - 1) * (side - 1);
        for (int node = 0; node < Nodes; node++)
        {
            int x = node % side;
            int y = node / side;
            if (x > 0 && x < side - 1)
            {
                yield return new([(node - 1, 1), (node, -2), (node + 1, 1)], 0, scaled * aspect * aspect);
            }

            if (y > 0 && y < side - 1)
            {
                yield return new([(node - side, 1), (node, -2), (node + side, 1)], 0, scaled / (aspect * aspect));
            }

            if (x < side - 1 && y < side - 1)
            {
                yield return new([(node, 1), (node + 1, -1), (node + side, -1), (node + side + 1, 1)], 0, 2 * scaled);
            }
        }
    }

    /// <summary>What is expected before anything is seen: ground that bends little, and is about flat.</summary>
    public IEnumerable<Equation> Prior(double smoothing)
    {
        var flatness = Enumerable.Range(0, Nodes).Select(node => new Equation([(node, 1)], 0, Pull / Nodes));
        return Bending(smoothing).Concat(flatness);
    }

    /// <summary>That each lake's shore is at one height, from points along it about half a cell apart.</summary>
    public IEnumerable<Equation> Level(IEnumerable<MapFeature> lakes, double weight) =>
        lakes
            .Select(lake => MapLines.Points([lake], area, CellSize / 2, int.MaxValue))
            .SelectMany(shore =>
                shore.Skip(1).Select(point => new Equation([.. At(point), .. At(shore[0], -1)], 0, weight))
            );
}
