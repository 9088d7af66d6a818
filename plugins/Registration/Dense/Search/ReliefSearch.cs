using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace GeoSarReg.Registering;

/// <summary>Finds the direction along which hills displace the image, and roughly how far.</summary>
/// <remarks>
/// Each direction is tried for the smooth field of shifts along it that agrees best. A stiff pose on hills is wrong
/// across that direction too, so the pose is searched with it.
/// </remarks>
/// <param name="stepCost">In a tile's standard deviations.</param>
internal sealed class ReliefSearch(ShiftVolume volume, float stepCost, TileScheduler scheduler)
{
    private const int Directions = 12,
        Reach = ShiftVolume.Reach,
        Labels = ShiftVolume.Side;

    /// <summary>
    /// What a pixel of shift costs, as a share of what a pixel's step between neighbours does. It keeps blank ground in
    /// place.
    /// </summary>
    private const float ShiftCost = 0.03f;

    /// <summary>This many of the best lines climb, each for at most this many steps.</summary>
    private const int Climbers = 2,
        MostSteps = 5;

    /// <summary>A climb's steps, in radians and in level pixels.</summary>
    private const double AngleStep = Math.PI / Directions / 3,
        OffsetStep = 0.8,
        SlopeStep = 1.5;

    /// <summary>The best field along a direction that an earlier fit has found, under that fit's pose.</summary>
    public RoughField Along(Point2 direction) => Rough(Try([new(Math.Atan2(direction.Y, direction.X))])[0]);

    /// <summary>The best field along about that direction, or along any, with the pose that goes with it.</summary>
    /// <param name="gain">What a tile is taken to match by, in its standard deviations.</param>
    public (RoughField Field, Point2 Direction) Find(Point2? near, double gain)
    {
        double[] angles = near is { } known
            ? [Math.Atan2(known.Y, known.X)]
            : [.. Enumerable.Range(0, Directions).Select(i => i * Math.PI / Directions)];
        var poses = new CrossPoses(volume, gain);
        ReliefLine[] lines = [.. angles.Select(angle => new ReliefLine(angle)), .. scheduler.Map(angles, poses.Best)];
        var leaders = scheduler
            .Map([.. lines.Chunk(Vector<float>.Count)], Try)
            .SelectMany(trials => trials)
            .OrderByDescending(trial => trial.Score)
            .Take(Climbers);
        var best = scheduler.Map([.. leaders], Climb).MaxBy(trial => trial.Score)!;
        return (Rough(best), best.Line.Direction);
    }

    /// <summary>
    /// Each tile's shift as the median of its neighbourhood, which removes the lone tiles that jumped to a false peak.
    /// </summary>
    private static float[] Medians(int[] labels, int columns, int rows)
    {
        float[] medians = new float[labels.Length];
        Span<int> around = stackalloc int[9];
        for (int tile = 0; tile < labels.Length; tile++)
        {
            for (int i = 0; i < around.Length; i++)
            {
                int column = Math.Clamp(tile % columns + i % 3 - 1, 0, columns - 1);
                int row = Math.Clamp(tile / columns + i / 3 - 1, 0, rows - 1);
                around[i] = labels[row * columns + column];
            }

            around.Sort();
            medians[tile] = around[4] - Reach;
        }

        return medians;
    }

    private static IEnumerable<ReliefLine> Neighbours(ReliefLine line)
    {
        foreach (int sign in (int[])[-1, 1])
        {
            yield return line with
            {
                Angle = line.Angle + sign * AngleStep,
            };
            yield return line with
            {
                Offset = line.Offset + sign * OffsetStep,
            };
            yield return line with
            {
                Turn = line.Turn + sign * SlopeStep,
            };
            yield return line with
            {
                Stretch = line.Stretch + sign * SlopeStep,
            };
        }
    }

    private Trial Climb(Trial best)
    {
        for (int step = 0; step < MostSteps; step++)
        {
            var next = Neighbours(best.Line).Chunk(Vector<float>.Count).SelectMany(Try).MaxBy(trial => trial.Score)!;
            if (next.Score <= best.Score)
            {
                break;
            }

            best = next;
        }

        return best;
    }

    private RoughField Rough(Trial trial)
    {
        float[] medians = Medians(trial.Labels, volume.Columns, volume.Rows);
        var amounts = new PackedGrid(volume.Columns, volume.Rows, medians, 1);
        var correction = trial.Line.Correction(volume);
        var toTiles = correction.Inverse().Then(volume.ToTiles);
        var unit = trial.Line.Direction * volume.Step;
        return new(correction, ground => unit * amounts.At(toTiles.Apply(ground)), trial.Score);
    }

    /// <param name="lines">At most as many as a vector has lanes.</param>
    private Trial[] Try(ReliefLine[] lines)
    {
        var scores = ArrayPool<Vector<float>>.Shared.Rent(volume.Count * Labels);
        Array.Clear(scores);
        foreach (var (lane, line) in lines.Index())
        {
            Sample(line, MemoryMarshal.Cast<Vector<float>, float>(scores.AsSpan())[lane..]);
        }

        var solved = new SemiGlobal(volume.Columns, volume.Rows, Labels, stepCost).Solve(scores);
        ArrayPool<Vector<float>>.Shared.Return(scores);
        return [.. lines.Zip(solved, (line, each) => new Trial(line, each.Total, each.Labels))];
    }

    /// <summary>Writes each tile's scores along a line into one lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sample(ReliefLine line, Span<float> lane)
    {
        const float Last = Labels - 1.001f;
        var (direction, normal, slope) = (line.Direction, line.Normal, line.Slope);
        var (stepX, stepY) = ((float)direction.X, (float)direction.Y);
        for (int tile = 0; tile < volume.Count; tile++)
        {
            var surface = volume.Surface(tile);
            var middle = normal * (line.Offset + slope.Dot(volume.PlaceOf(tile)));
            var (middleX, middleY) = ((float)middle.X + Reach, (float)middle.Y + Reach);
            for (int label = 0; label < Labels; label++)
            {
                float x = float.ClampNative(middleX + (label - Reach) * stepX, 0, Last);
                float y = float.ClampNative(middleY + (label - Reach) * stepY, 0, Last);
                int column = float.ConvertToIntegerNative<int>(x);
                int row = float.ConvertToIntegerNative<int>(y);
                int above = row * ShiftVolume.Stride + column;
                int below = above + ShiftVolume.Stride;
                float upper = float.Lerp(surface[above], surface[above + 1], x - column);
                float lower = float.Lerp(surface[below], surface[below + 1], x - column);
                lane[(tile * Labels + label) * Vector<float>.Count] =
                    float.Lerp(upper, lower, y - row) - ShiftCost * stepCost * Math.Abs(label - Reach);
            }
        }
    }

    private sealed record Trial(ReliefLine Line, double Score, int[] Labels);
}
