using System.Numerics.Tensors;

namespace GeoSarReg.Registering;

/// <summary>A placement on hills: the image shows the ground g at Affine(g) + PerMetre · height(g).</summary>
internal sealed record TerrainPeak(AffineTransform Affine, Point2 PerMetre, double Score);

/// <summary>
/// Tries every shift of the image together with every shift in proportion to height, and small turns and scales.
/// </summary>
/// <remarks>
/// Tiles of about one height move together whatever the look, so their surfaces are summed once, and each look only
/// adds those sums.
/// </remarks>
internal sealed class TerrainSearch(ShiftVolume volume, HeightField heights, GroundGrid grid)
{
    private const int Bands = 24,
        Stride = ShiftVolume.Stride,
        Size = ShiftVolume.Size;

    /// <summary>
    /// In level pixels, RMS: the most that relief may displace the image, and the steps in which that is tried.
    /// </summary>
    private const double MostRelief = 10,
        ReliefStep = 0.7;

    /// <summary>No imaging radar looks more steeply than this many degrees.</summary>
    private const double LeastIncidence = 14;

    /// <summary>The turn, in radians, and the change of scale that are tried either way.</summary>
    private const double PoseStep = 0.024;

    private const int PeaksPerPose = 3;

    /// <param name="absorbsTilt">
    /// Whether the grid's pose was fitted to the image, and so has taken up the general slope of the ground.
    /// </param>
    /// <param name="isPlausible">Whether to try a look. No shift at all is always tried.</param>
    public IEnumerable<TerrainPeak> Run(bool absorbsTilt, Predicate<Look> isPlausible, TileScheduler scheduler)
    {
        int[] tiles = [.. Enumerable.Range(0, volume.Count).Where(tile => volume.Richness[tile] > 0)];
        if (tiles.Length == 0)
        {
            return [];
        }

        var places = Array.ConvertAll(tiles, volume.CentreOf);
        var trend = Trend(places, absorbsTilt);
        double[] rises = Array.ConvertAll(places, place => heights.At(place) - trend.Apply(place).X);
        var looks = Looks(Math.Sqrt(rises.Average(rise => rise * rise)), isPlausible);
        AffineTransform[] poses =
        [
            .. from turn in new[] { 0, -PoseStep, PoseStep }
            from scale in new[] { 1, 1 - PoseStep, 1 + PoseStep }
            select AffineTransform.Rotation(turn).Then(AffineTransform.Scaling(scale)).About(grid.Domain.Centre),
        ];
        double deviation = Math.Sqrt(volume.Richness.Sum());
        return scheduler.Map(poses, Peaks).SelectMany(peaks => peaks);

        TerrainPeak[] Peaks(AffineTransform pose)
        {
            var bands = SumByHeight(tiles, rises, pose);
            float[] total = new float[Size];
            var found = looks.Select(perMetre => (PerMetre: perMetre, Best: BestShift(bands, perMetre, total)));
            return
            [
                .. found
                    .OrderByDescending(each => each.Best.Sum)
                    .Take(PeaksPerPose)
                    .Select(each => new TerrainPeak(
                        WithoutTrend(pose, each.Best.Shift, each.PerMetre, trend),
                        each.PerMetre,
                        each.Best.Sum / deviation
                    )),
            ];
        }
    }

    /// <summary>
    /// The affine part for a shift that is in proportion to the heights themselves, and not to their rise above a
    /// trend.
    /// </summary>
    private static AffineTransform WithoutTrend(AffineTransform pose, Point2 shift, Point2 v, AffineTransform trend) =>
        new(
            pose.A - v.X * trend.A,
            pose.B - v.X * trend.B,
            pose.C + shift.X - v.X * trend.C,
            pose.D - v.Y * trend.A,
            pose.E - v.Y * trend.B,
            pose.F + shift.Y - v.Y * trend.C
        );

    /// <summary>The mean height or the best plane through the heights, as the x of a transform.</summary>
    private AffineTransform Trend(Point2[] places, bool withTilt)
    {
        var centre = Point2.Mean(places);
        double mean = places.Average(heights.At);
        var spread = places.Aggregate(Symmetric2.Identity, (sum, place) => sum + Symmetric2.Outer(place - centre));
        var moment = places.Aggregate(default(Point2), (sum, place) =>
            sum + (place - centre) * (heights.At(place) - mean)
        );
        var tilt = withTilt ? spread.Inverse() * moment : default;
        return new(tilt.X, tilt.Y, mean - tilt.Dot(centre), 0, 0, 0);
    }

    /// <summary>The shifts per metre to try: none, and a square grid of them as far as a radar can cause.</summary>
    private Point2[] Looks(double deviation, Predicate<Look> isPlausible)
    {
        double unit = ReliefStep * volume.Step / Math.Max(deviation, 1e-3);
        const int Steps = (int)(MostRelief / ReliefStep);
        HashSet<(int, int)> taken = [(0, 0)];
        List<Point2> looks = [default];
        foreach (
            var node in new Box(-Steps, -Steps, Steps, Steps)
                .Grid(2 * Steps + 1)
                .Where(node => node.Length is > 0 and <= Steps)
        )
        {
            var perMetre = heights.Allowed(node * unit);
            var look = heights.LookOf(perMetre);
            bool isNew = taken.Add(((int)Math.Round(perMetre.X / unit), (int)Math.Round(perMetre.Y / unit)));
            if (isNew && look.IncidenceDegrees >= LeastIncidence && isPlausible(look))
            {
                looks.Add(perMetre);
            }
        }

        return [.. looks];
    }

    private (float[] Surface, double Rise)[] SumByHeight(int[] tiles, double[] rises, AffineTransform pose)
    {
        double lowest = rises.Min();
        double width = (rises.Max() - lowest) / Bands + 1e-6;
        return [.. Enumerable.Range(0, tiles.Length).GroupBy(i => (int)((rises[i] - lowest) / width)).Select(Sum)];

        (float[], double) Sum(IEnumerable<int> band)
        {
            float[] sum = new float[Size];
            foreach (int i in band)
            {
                var centre = volume.CentreOf(tiles[i]);
                ShiftVolume.AddShifted(volume.Surface(tiles[i]), (pose.Apply(centre) - centre) / volume.Step, sum);
            }

            return (sum, band.Average(i => rises[i]));
        }
    }

    private (Point2 Shift, float Sum) BestShift((float[] Surface, double Rise)[] bands, Point2 perMetre, float[] total)
    {
        Array.Clear(total);
        foreach (var (surface, rise) in bands)
        {
            ShiftVolume.AddShifted(surface, perMetre * (rise / volume.Step), total);
        }

        int best = TensorPrimitives.IndexOfMax(total);
        return (
            new Point2(best % Stride - ShiftVolume.Reach, best / Stride - ShiftVolume.Reach) * volume.Step,
            total[best]
        );
    }
}
