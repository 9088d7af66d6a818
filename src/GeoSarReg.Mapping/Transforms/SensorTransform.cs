using System.Text.Json.Serialization;

namespace GeoSarReg.Mapping;

/// <summary>From the pixels of an image to the ground, by any sensor model and the terrain.</summary>
/// <remarks>
/// It is undefined where the terrain is unknown. In layover, where one pixel shows several places, the lowest is
/// returned.
/// </remarks>
/// <param name="Correction">From where the sensor model puts things to where they show in the image.</param>
public sealed record SensorTransform(ISensorModel Sensor, AffineTransform Correction, PackedTerrain Terrain) : Transform
{
    /// <summary>What a pixel shows moves smoothly with the height, so this many straight pieces follow it.</summary>
    private const int Pieces = 16;

    private const int Halvings = 24,
        MostProbesPerPiece = 1000;

    /// <summary>The least and the most of the terrain's heights.</summary>
    [JsonIgnore]
    public (double Least, double Most) Heights => Terrain.Range;

    private double MiddleHeight => (Terrain.Range.Least + Terrain.Range.Most) / 2;

    /// <summary>A transform that a sensor model makes, in this form; null for any other.</summary>
    public static SensorTransform? Of(Transform transform) =>
        transform as SensorTransform ?? (transform as RangeDopplerTransform)?.General;

    /// <summary>
    /// The same as a <see cref="RangeDopplerTransform"/> where it is one, since every release can read that.
    /// </summary>
    public Transform Simplest() =>
        Sensor is SensorModel radar && Correction is { A: 1, B: 0, D: 0, E: 1 }
            ? new RangeDopplerTransform(radar, new(Correction.C, Correction.F), Terrain)
            : this;

    public override Point2 ApplyInverse(Point2 point) =>
        Terrain.ToFrame.ApplyInverse(point) is var onGrid
            ? new Level(this, Terrain.HeightAt(onGrid)).Apply(onGrid)
            : default;

    /// <summary>Raises the pixel's place from below the terrain until it crosses it.</summary>
    public override Point2 Apply(Point2 point)
    {
        double least = Terrain.Range.Least - 1,
            rise = (Terrain.Range.Most + 1 - least) / Pieces;
        var end = new Level(this, least).ApplyInverse(point);
        for (int piece = 0; piece < Pieces; piece++)
        {
            (var start, end) = (end, new Level(this, least + (piece + 1) * rise).ApplyInverse(point));
            double floor = least + piece * rise,
                probes = Math.Clamp(Math.Ceiling(2 * (end - start).Length), 1, MostProbesPerPiece);
            for (int probe = 0; probe < probes; probe++)
            {
                var (low, high) = (probe / probes, (probe + 1) / probes);
                if (Clearance(low) * Clearance(high) <= 0)
                {
                    for (int i = 0; i < Halvings; i++)
                    {
                        double middle = (low + high) / 2;
                        (low, high) = Clearance(low) * Clearance(middle) <= 0 ? (low, middle) : (middle, high);
                    }

                    return Terrain.ToFrame.Apply(new Level(this, floor + low * rise).ApplyInverse(point));
                }
            }

            double Clearance(double share) => floor + share * rise - Terrain.HeightAt(start + (end - start) * share);
        }

        return Point2.Undefined;
    }

    /// <summary>
    /// As on level ground, so that the size and direction of a pixel do not depend on the slope at one point, nor on a
    /// void there.
    /// </summary>
    public override AffineTransform Linearise(Point2 at, double reach = 0.5)
    {
        var level = new Level(this, MiddleHeight).Inverse().Linearise(at, reach).Then(Terrain.ToFrame);
        return Apply(at) is { IsFinite: true } place
            ? level.Then(AffineTransform.Translation(place - level.Apply(at)))
            : level;
    }

    public override Box DomainIn(Box box) =>
        Box.Around(
                new[] { Terrain.Range.Least, Terrain.Range.Most }.SelectMany(height =>
                    Terrain.Nodes.Grid(9).Select(new Level(this, height).Apply)
                )
            )
            .Intersect(box);

    protected override bool HasFineDetail() => true;

    /// <summary>From the terrain's grid to pixels, if all ground were at one height.</summary>
    private sealed record Level(SensorTransform Owner, double Height) : Transform
    {
        public override Point2 Apply(Point2 point) =>
            Owner.Correction.Apply(Owner.Sensor.ToPixel(Owner.Terrain.Position(point, Height)));

        /// <summary>
        /// The place is known in space, so only the projection is left to invert: by Gauss and Newton.
        /// </summary>
        public override Point2 ApplyInverse(Point2 point)
        {
            var (terrain, target) = (Owner.Terrain, Owner.Sensor.Locate(Owner.Correction.ApplyInverse(point), Height));
            var onGrid = terrain.Nodes.Centre;
            for (int round = 0; round < 20 && onGrid.IsFinite; round++)
            {
                Point3 here = terrain.Position(onGrid, Height),
                    miss = target - here;
                Point3 right = terrain.Position(onGrid + new Point2(1, 0), Height) - here,
                    down = terrain.Position(onGrid + new Point2(0, 1), Height) - here;
                var step =
                    new Symmetric2(right.Dot(right), right.Dot(down), down.Dot(down)).Inverse()
                    * new Point2(right.Dot(miss), down.Dot(miss));
                onGrid += step;
                if (step.Length < 1e-4)
                {
                    return onGrid;
                }
            }

            return Point2.Undefined;
        }
    }
}
