namespace GeoSarReg.Registering;

/// <summary>
/// Looks far around a fit for fields that may do better. Each answer is rough, and has yet to be fitted.
/// </summary>
/// <param name="start">A model to search around in place of the fit's own.</param>
internal sealed class FieldSearch(DenseFit fit, TileScheduler scheduler, DisplacementModel? start = null)
{
    /// <summary>In a tile's standard deviations, the least and the most that a tile is taken to match by.</summary>
    private const double Faintest = 0.6,
        Clearest = 2.5;

    /// <summary>
    /// In log-likelihood: what a pixel's step between neighbouring tiles costs in relief, and in a flight.
    /// </summary>
    private const double ReliefStepCost = 0.4,
        FlightStepCost = 1.5;

    /// <summary>A level of more than this side is cut into tiles of twice the usual one.</summary>
    private const int TileSide = 8,
        LargeLevel = 400;

    private readonly DisplacementModel model = start ?? fit.Model;
    private readonly FieldLayout layout = new(fit.Grid, fit.Step);

    /// <summary>
    /// Relief and a flight, each in place of the fit's own field, or only the form that it has already.
    /// </summary>
    public List<DisplacementModel> Afresh(bool keepsForm)
    {
        var stiff = model.With(field: null);
        using var volume = Volume(stiff);
        var form = keepsForm ? model.Field?.Form : null;
        List<DisplacementModel> found = [];
        if (form != FieldForm.Flight)
        {
            var known = form == FieldForm.Relief ? model.Field!.Directions[0] : (Point2?)null;
            var search = new ReliefSearch(volume, Cost(ReliefStepCost, volume), scheduler);
            var (rough, direction) = search.Find(known, Gain(volume));
            found.Add(stiff.Corrected(rough.Correction).With(layout.Relief(direction, rough.ShiftAt)));
        }

        if (form != FieldForm.Relief)
        {
            var byLines = FlightSearch.FindWithPose(volume, byLines: true, Cost(FlightStepCost, volume), scheduler);
            var byColumns = FlightSearch.FindWithPose(volume, byLines: false, Cost(FlightStepCost, volume), scheduler);
            bool isByLines = byLines.Score >= byColumns.Score;
            var rough = isByLines ? byLines : byColumns;
            found.Add(stiff.Corrected(rough.Correction).With(layout.Flight(isByLines, rough.ShiftAt)));
        }

        return found;
    }

    /// <summary>
    /// The fit's own field, mended where the straightened image matches better somewhere else. Null for a form that has
    /// no such search.
    /// </summary>
    public DisplacementModel? Mended()
    {
        if (model.Field is not { Form: not FieldForm.Smooth } field)
        {
            return null;
        }

        using var volume = Volume(model);
        var left =
            field.Form == FieldForm.Relief
                ? new ReliefSearch(volume, Cost(ReliefStepCost, volume), scheduler).Along(field.Directions[0]).ShiftAt
                : FlightSearch.Find(volume, byLines: field.Columns == 1, Cost(FlightStepCost, volume)).ShiftAt;
        return model.With(layout.Like(field, place => model.ByField.Apply(place + left(place)) - place));
    }

    /// <summary>On the grid that the field has, which is the ground after the affine transform.</summary>
    private ShiftVolume Volume(DisplacementModel drawnBy)
    {
        var back = model.Affine.Inverse();
        var turned = new GroundGrid(fit.Grid.Pairing, back.Then(fit.Grid.Pose)) { Weights = fit.LearnWeights() };
        var window = turned.Whole(fit.Step);
        using var overlay = turned.DrawOnce(back.Then(drawnBy.ToGround.Inverse()), window, fit.Step);
        return new(
            overlay,
            GroundGrid.ToGround(window, fit.Step),
            fit.Grid.Side / fit.Step > LargeLevel ? 2 * TileSide : TileSide,
            scheduler
        );
    }

    /// <summary>A cost in a tile's standard deviations.</summary>
    private float Cost(double logLikelihood, ShiftVolume volume) =>
        (float)(logLikelihood * TileSide / volume.TileSide / Gain(volume));

    /// <summary>
    /// What a tile is taken to match by, in its standard deviations. Under a stiff pose only part of the image agrees,
    /// and the rest will match about as well as that part.
    /// </summary>
    private double Gain(ShiftVolume volume)
    {
        double perTile = (model.Field is null ? 2 : 1.2) * fit.Score / Math.Sqrt(volume.Richness.Sum() + 1);
        return Math.Clamp(perTile, Faintest, Clearest);
    }
}
