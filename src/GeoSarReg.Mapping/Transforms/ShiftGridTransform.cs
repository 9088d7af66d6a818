namespace GeoSarReg.Mapping;

/// <summary>A shift along one direction, by an amount that varies over a grid.</summary>
public sealed record ShiftLayer(Point2 Direction, PackedGrid Amounts);

/// <summary>
/// From where an image shows a place to where it is: each place appears moved by the sum of one or two layers.
/// </summary>
/// <remarks>
/// The inverse, which geocoding needs, is a plain look-up. In layover, where one position shows several places, one of
/// them is returned.
/// </remarks>
/// <param name="ToGrid">From true positions to the layers' nodes.</param>
public sealed record ShiftGridTransform(AffineTransform ToGrid, IReadOnlyList<ShiftLayer> Layers) : Transform
{
    private const int Halvings = 36,
        MostSteps = 100;

    /// <summary>The inverse is solved to this share of a cell.</summary>
    private const double Tolerance = 1e-7;

    private readonly ShiftLayer[] layers =
        Layers.Count is 1 or 2 && Layers.All(layer => layer is not null)
            ? [.. Layers]
            : throw new ArgumentException("A shift grid has one layer or two.");

    public override Point2 Apply(Point2 point) => layers is [var only] ? Bisect(point, only) : Newton(point);

    public override Point2 ApplyInverse(Point2 point)
    {
        var onGrid = ToGrid.Apply(point);
        foreach (var layer in layers)
        {
            point += layer.Direction * layer.Amounts.At(onGrid);
        }

        return point;
    }

    /// <summary>
    /// A shift alone, so that the size and direction of a pixel do not depend on the slope at one point.
    /// </summary>
    public override AffineTransform Linearise(Point2 at, double reach = 0.5) =>
        AffineTransform.Translation(Apply(at) - at);

    protected override bool HasFineDetail() => true;

    /// <summary>The amount lies between the least and the most, so halving always finds it, in layover too.</summary>
    private Point2 Bisect(Point2 shown, ShiftLayer layer)
    {
        double low = layer.Amounts.Least;
        double high = layer.Amounts.Most;
        for (int i = 0; i < Halvings; i++)
        {
            double middle = (low + high) / 2;
            if (layer.Amounts.At(ToGrid.Apply(shown - layer.Direction * middle)) > middle)
            {
                low = middle;
            }
            else
            {
                high = middle;
            }
        }

        return shown - layer.Direction * ((low + high) / 2);
    }

    /// <summary>A step that does not come nearer is halved, since the slope jumps from cell to cell.</summary>
    private Point2 Newton(Point2 shown)
    {
        double cell = 1 / Math.Max(double.Hypot(ToGrid.A, ToGrid.B), double.Hypot(ToGrid.D, ToGrid.E));
        double reach = cell / 1000;
        var place = shown - (ApplyInverse(shown) - shown);
        double share = 1;
        for (int i = 0; i < MostSteps && place.IsFinite; i++)
        {
            var here = ApplyInverse(place);
            var miss = shown - here;
            if (miss.Length < Tolerance * cell)
            {
                return place;
            }

            var alongX = (ApplyInverse(place + new Point2(reach, 0)) - here) / reach;
            var alongY = (ApplyInverse(place + new Point2(0, reach)) - here) / reach;
            var next =
                place + new AffineTransform(alongX.X, alongY.X, 0, alongX.Y, alongY.Y, 0).ApplyInverse(miss) * share;
            bool isNearer = (shown - ApplyInverse(next)).Length < miss.Length;
            place = isNearer ? next : place + miss * (share / 4);
            share = isNearer ? 1 : share / 2;
        }

        return (shown - ApplyInverse(place)).Length < reach ? place : Point2.Undefined;
    }
}
