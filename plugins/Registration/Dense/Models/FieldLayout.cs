namespace GeoSarReg.Registering;

/// <summary>Makes the fields of one level. Finer levels than that of the search get more nodes.</summary>
internal sealed class FieldLayout(GroundGrid grid, double step)
{
    /// <summary>
    /// Nodes along a side on the level of the search, and on the finer ones. A general field has two unknowns a node,
    /// and costs their fourth power.
    /// </summary>
    private const int ReliefNodes = 29,
        FineReliefNodes = 45,
        FlightNodes = 41,
        FineFlightNodes = 81,
        FirstSmoothNodes = 13,
        SmoothNodes = 19;

    private static readonly Point2[] BothAxes = [new(1, 0), new(0, 1)];

    private bool IsFine => step < grid.SearchStep;

    public NodeField Relief(Point2 direction, Func<Point2, Point2> shiftAt) =>
        Of(FieldForm.Relief, Square(IsFine ? FineReliefNodes : ReliefNodes), [direction], shiftAt);

    public NodeField Flight(bool byLines, Func<Point2, Point2> shiftAt)
    {
        int nodes = IsFine ? FineFlightNodes : FlightNodes;
        return Of(FieldForm.Flight, byLines ? (1, nodes) : (nodes, 1), BothAxes, shiftAt);
    }

    /// <summary>A general field in place of a model's own, or of none.</summary>
    public NodeField Smooth(DisplacementModel model) =>
        Of(FieldForm.Smooth, Square(model.Field is null ? FirstSmoothNodes : SmoothNodes), BothAxes, place =>
            model.ByField.Apply(place) - place
        );

    public NodeField Smooth(Func<Point2, Point2> shiftAt) =>
        Of(FieldForm.Smooth, Square(FirstSmoothNodes), BothAxes, shiftAt) with
        {
            Amplitudes = [step, step],
        };

    /// <summary>A field of the same form and amplitudes as another, with other shifts.</summary>
    public NodeField Like(NodeField other, Func<Point2, Point2> shiftAt)
    {
        var field = other.Form switch
        {
            FieldForm.Relief => Relief(other.Directions[0], shiftAt),
            FieldForm.Flight => Flight(other.Columns == 1, shiftAt),
            _ => Of(FieldForm.Smooth, Square(SmoothNodes), BothAxes, shiftAt),
        };
        return field with { Amplitudes = other.Amplitudes };
    }

    /// <summary>The same model with its field on this level's nodes.</summary>
    public DisplacementModel Resample(DisplacementModel model) =>
        model.Field is null ? model : model.With(Like(model.Field, place => model.ByField.Apply(place) - place));

    private NodeField Of(FieldForm form, (int, int) size, Point2[] directions, Func<Point2, Point2> shiftAt) =>
        NodeField.Of(form, grid.Domain, size, directions, shiftAt, leastAmplitude: grid.SearchStep);

    /// <summary>
    /// The nodes of a grid with square cells over the domain, and about the square of this many in all.
    /// </summary>
    private (int Columns, int Rows) Square(int nodes)
    {
        double aspect = Math.Sqrt(grid.Domain.Width / grid.Domain.Height);
        return (Math.Max(2, (int)Math.Round(nodes * aspect)), Math.Max(2, (int)Math.Round(nodes / aspect)));
    }
}
