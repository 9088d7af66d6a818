using System.Text.Json.Serialization;

namespace GeoSarReg.Mapping;

/// <summary>
/// A sensor's path, from earth-fixed state vectors: Hermite's polynomial through the positions and velocities of the
/// nearest four.
/// </summary>
public sealed class Orbit
{
    private const int Nearest = 4,
        NearestAlone = 8,
        MostVectors = 100_000;

    /// <summary>
    /// From below the sea at the poles to beyond the geostationary orbit, in metres from the earth's centre.
    /// </summary>
    private const double LeastRadius = 6.3e6,
        MostRadius = 5e7;

    /// <summary>
    /// How far the mean of two velocities may be from the way travelled between them. A wrong unit or order is far
    /// more, and so is an inertial velocity.
    /// </summary>
    private const double MostSpeedError = 0.02;

    private readonly double[] times;
    private readonly Point3[]?[] differences;
    private readonly Point3[][]?[] ownDifferences;

    /// <exception cref="ArgumentException">The vectors are not those of a path. The message says why.</exception>
    public Orbit(
        IReadOnlyList<double> timeS,
        IReadOnlyList<IReadOnlyList<double>> positionM,
        IReadOnlyList<IReadOnlyList<double>> velocityMS
    )
    {
        (TimeS, PositionM, VelocityMS, times) = (timeS, positionM, velocityMS, [.. timeS]);
        bool countsAgree = positionM.Count == times.Length && velocityMS.Count == times.Length;
        bool areVectors = positionM.Concat(velocityMS).All(vector => vector is { Count: 3 });
        if (times.Length is < 2 or > MostVectors || !countsAgree || !areVectors)
        {
            throw new ArgumentException(
                $"the orbit needs 2 to {MostVectors} times, each with a position and a velocity of three numbers"
            );
        }

        for (int i = 1; i < times.Length; i++)
        {
            var (before, after) = (At(positionM, i - 1), At(positionM, i));
            var speed = (At(velocityMS, i - 1) + At(velocityMS, i)) / 2;
            string? fault =
                !(times[i] > times[i - 1]) ? "times do not rise"
                : before.Length is not (> LeastRadius and < MostRadius)
                || after.Length is not (> LeastRadius and < MostRadius)
                    ? "positions are not metres from the earth's centre"
                : !(((after - before) / (times[i] - times[i - 1]) - speed).Length / speed.Length < MostSpeedError)
                    ? "velocities are not those of its positions, in earth-fixed metres a second"
                : null;
            if (fault is not null)
            {
                throw new ArgumentException($"the orbit's {fault}, at state vector {i + 1}");
            }
        }

        differences = new Point3[times.Length][];
        ownDifferences = new Point3[times.Length][][];
    }

    /// <summary>In seconds from any epoch, the same for the whole sensor model.</summary>
    public IReadOnlyList<double> TimeS { get; }

    public IReadOnlyList<IReadOnlyList<double>> PositionM { get; }

    [JsonPropertyName("velocity_m_s")]
    public IReadOnlyList<IReadOnlyList<double>> VelocityMS { get; }

    /// <summary>
    /// Whether positions and velocities each follow Lagrange's polynomial through their own nearest eight. Vectors from
    /// a sensor's own receiver need that: their velocities are not quite the slope of their positions, and a processor
    /// uses them as they are.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool IsLagrange { get; init; }

    /// <summary>Undefined more than one interval beyond the state vectors.</summary>
    public (Point3 Position, Point3 Velocity, Point3 Acceleration) StateAt(double time)
    {
        if (!(time >= 2 * times[0] - times[1] && time <= 2 * times[^1] - times[^2]))
        {
            return (Point3.Undefined, Point3.Undefined, Point3.Undefined);
        }

        int found = Array.BinarySearch(times, time),
            count = Math.Min(IsLagrange ? NearestAlone : Nearest, times.Length);
        int first = Math.Clamp(
            (found < 0 ? ~found : found) - (IsLagrange ? NearestAlone : Nearest) / 2,
            0,
            times.Length - count
        );
        return IsLagrange ? Lagrange(time, first, count) : Hermite(time, first, count);
    }

    /// <summary>
    /// When the target is abeam, by Newton's method from a guess. NaN if that is not on this stretch of the orbit.
    /// </summary>
    public double ZeroDopplerTime(Point3 target, double guess)
    {
        const double ToleranceMetres = 1e-3;
        for (int round = 0; round < 20 && !double.IsNaN(guess); round++)
        {
            var (position, velocity, acceleration) = StateAt(guess);
            double step =
                (target - position).Dot(velocity) / (velocity.Dot(velocity) - (target - position).Dot(acceleration));
            guess += step;
            if (Math.Abs(step) * velocity.Length < ToleranceMetres)
            {
                return guess;
            }
        }

        return double.NaN;
    }

    private static Point3 At(IReadOnlyList<IReadOnlyList<double>> vectors, int index) =>
        new(vectors[index][0], vectors[index][1], vectors[index][2]);

    private (Point3 Position, Point3 Velocity, Point3 Acceleration) Hermite(double time, int first, int count)
    {
        var terms = differences[first] ??= DividedDifferences(first, count);
        Point3 position = terms[^1],
            velocity = default,
            acceleration = default;
        for (int k = terms.Length - 2; k >= 0; k--)
        {
            double since = time - times[first + k / 2];
            (position, velocity, acceleration) = (
                position * since + terms[k],
                velocity * since + position,
                acceleration * since + velocity * 2
            );
        }

        return (position, velocity, acceleration);
    }

    private (Point3 Position, Point3 Velocity, Point3 Acceleration) Lagrange(double time, int first, int count)
    {
        var terms = ownDifferences[first] ??= [
            OwnDifferences(PositionM, first, count),
            OwnDifferences(VelocityMS, first, count),
        ];
        Point3 position = default,
            velocity = default,
            acceleration = default;
        for (int k = count - 1; k >= 0; k--)
        {
            double since = time - times[first + k];
            position = position * since + terms[0][k];
            acceleration = acceleration * since + velocity;
            velocity = velocity * since + terms[1][k];
        }

        return (position, velocity, acceleration);
    }

    /// <summary>Newton's form of the polynomial through some of the vectors.</summary>
    private Point3[] OwnDifferences(IReadOnlyList<IReadOnlyList<double>> vectors, int first, int count)
    {
        Point3[] terms = [.. Enumerable.Range(first, count).Select(index => At(vectors, index))];
        for (int order = 1; order < count; order++)
        {
            for (int k = count - 1; k >= order; k--)
            {
                terms[k] = (terms[k] - terms[k - 1]) / (times[first + k] - times[first + k - order]);
            }
        }

        return terms;
    }

    /// <summary>Newton's form, with each time taken twice.</summary>
    private Point3[] DividedDifferences(int first, int count)
    {
        Point3[] terms = [.. Enumerable.Range(0, 2 * count).Select(k => At(PositionM, first + k / 2))];
        for (int order = 1; order < terms.Length; order++)
        {
            for (int k = terms.Length - 1; k >= order; k--)
            {
                terms[k] =
                    order == 1 && k % 2 == 1
                        ? At(VelocityMS, first + k / 2)
                        : (terms[k] - terms[k - 1]) / (times[first + k / 2] - times[first + (k - order) / 2]);
            }
        }

        return terms;
    }
}
