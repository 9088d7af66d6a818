using GeoSarReg.Mapping;
using NetTopologySuite.Geometries;
using NetTopologySuite.Simplify;

namespace GeoSarReg.Sdk;

/// <summary>
/// Turns areas of a plane into valid polygons, in pixel coordinates. Pixels belong together if they share a side.
/// </summary>
public static class Outlines
{
    /// <summary>An interpolated outline is no surer than this, in pixels.</summary>
    private const double Tolerance = 0.3;

    /// <summary>The last of the <see cref="Steps"/>.</summary>
    private const int Up = 3;

    /// <summary>Right, down, left and up: each is a right turn from the one before.</summary>
    private static readonly (int X, int Y)[] Steps = [(1, 0), (0, 1), (-1, 0), (0, -1)];

    /// <summary>
    /// The areas above a level, outlined where the interpolated values cross it. Areas and holes smaller than
    /// <paramref name="leastArea"/> are dropped.
    /// </summary>
    public static IEnumerable<Polygon> Above(Plane values, float level, double leastArea)
    {
        var inside = Plane.Generate(values.Width, values.Height, (x, y) => values[x, y] > level ? 1 : float.NaN);
        return Trace(inside, leastArea, Crossing)
            .Select(area => DouglasPeuckerSimplifier.Simplify(area.Outline, Tolerance))
            .SelectMany(shape => Enumerable.Range(0, shape.NumGeometries).Select(shape.GetGeometryN))
            .OfType<Polygon>()
            .Where(polygon => !polygon.IsEmpty);

        Point2 Crossing(int x, int y, int side)
        {
            var (dx, dy) = Steps[side];
            double share = (values[x, y] - level) / (values[x, y] - At(values, x + dx, y + dy));
            return new Point2(x + 0.5, y + 0.5)
                + new Point2(dx, dy) * (double.IsNaN(share) ? 0.5 : Math.Clamp(share, 0.05, 0.95));
        }
    }

    /// <summary>
    /// Each area of one value, outlined along the pixels' sides, so that neighbours fit without a gap. NaN belongs to
    /// none.
    /// </summary>
    public static IEnumerable<(float Value, Polygon Outline)> OfEqualValues(Plane values) =>
        Trace(values, 0, (x, y, side) =>
            new(
                x + 0.5 + (Steps[side].X + Steps[(side + 1) % 4].X) / 2.0,
                y + 0.5 + (Steps[side].Y + Steps[(side + 1) % 4].Y) / 2.0
            )
        );

    private static float At(Plane plane, int x, int y) =>
        (uint)x < plane.Width && (uint)y < plane.Height ? plane[x, y] : float.NaN;

    /// <param name="vertex">The vertex for one side of a pixel on the border.</param>
    private static IEnumerable<(float Value, Polygon Outline)> Trace(
        Plane values,
        double leastArea,
        Func<int, int, int, Point2> vertex
    )
    {
        int width = values.Width,
            label = 0;
        int[] labels = new int[width * values.Height];
        bool[] topWalked = new bool[labels.Length];
        for (int seed = 0; seed < labels.Length; seed++)
        {
            float value = values[seed % width, seed / width];
            if (labels[seed] != 0 || float.IsNaN(value))
            {
                continue;
            }

            var pixels = Flood(seed, value);
            if (pixels.Count < leastArea)
            {
                continue;
            }

            // The seed is the area's first pixel, so the ring above it is the shell.
            var shell = Walk(seed % width, seed / width, Up);
            List<LinearRing> holes = [];
            foreach (var (x, y) in pixels)
            {
                if (!Inside(x, y - 1) && !topWalked[y * width + x])
                {
                    holes.Add(Walk(x, y, Up));
                }
            }

            yield return (value, new(shell, [.. holes.Where(hole => new Polygon(hole).Area >= leastArea)]));
        }

        bool Inside(int x, int y) => (uint)x < width && (uint)y < values.Height && labels[y * width + x] == label;

        List<(int X, int Y)> Flood(int seed, float value)
        {
            labels[seed] = ++label;
            List<(int X, int Y)> pixels = [(seed % width, seed / width)];
            for (int i = 0; i < pixels.Count; i++)
            {
                foreach (var step in Steps)
                {
                    int x = pixels[i].X + step.X,
                        y = pixels[i].Y + step.Y;
                    if (At(values, x, y) == value && labels[y * width + x] == 0)
                    {
                        labels[y * width + x] = label;
                        pixels.Add((x, y));
                    }
                }
            }

            return pixels;
        }

        // Where the area touches itself at a corner the walk crosses over, which gives a hole that touches the shell
        // and not a ring that touches itself.
        LinearRing Walk(int x, int y, int side)
        {
            var start = (x, y, side);
            List<Coordinate> ring = [];
            do
            {
                topWalked[y * width + x] |= side == Up;
                var point = vertex(x, y, side);
                if (ring is [.., var a, var b] && ((a.X == b.X && b.X == point.X) || (a.Y == b.Y && b.Y == point.Y)))
                {
                    ring.RemoveAt(ring.Count - 1);
                }

                ring.Add(new(point.X, point.Y));
                (x, y, side) = NextSide(x, y, side);
            } while ((x, y, side) != start);
            return new([.. ring, ring[0]]);
        }

        // The border turns left onto a diagonal neighbour, or goes straight on, or turns right around this pixel.
        (int X, int Y, int Side) NextSide(int x, int y, int side)
        {
            var outward = Steps[side];
            var ahead = Steps[(side + 1) % 4];
            int nextX = x + ahead.X;
            int nextY = y + ahead.Y;
            if (Inside(nextX + outward.X, nextY + outward.Y))
            {
                return (nextX + outward.X, nextY + outward.Y, (side + 3) % 4);
            }

            return Inside(nextX, nextY) ? (nextX, nextY, side) : (x, y, (side + 1) % 4);
        }
    }
}
