using NetTopologySuite.Geometries;

namespace GeoSarReg.MapMatching;

/// <summary>A forest, a built-up area or a body of water, with its moments.</summary>
internal sealed class Shape
{
    /// <param name="rings">
    /// The shell first. They are turned in place so that it adds area and the holes take it away.
    /// </param>
    public Shape(Role role, Point2[][] rings)
    {
        Role = role;
        Rings = rings;
        Bounds = Box.Around(rings[0]);
        Point2 first = default;
        Symmetric2 second = default;
        foreach (var (number, ring) in rings.Index())
        {
            bool addsArea = Triangles(ring).Sum(each => each.Area) > 0;
            bool isShell = number == 0;
            if (addsArea != isShell)
            {
                Array.Reverse(ring);
            }

            foreach (var (a, b, area) in Triangles(ring))
            {
                Area += area;
                first += (a + b) * (area / 3);
                second += (Symmetric2.Outer(a) + Symmetric2.Outer(b) + Symmetric2.Outer(a + b)) * (area / 12);
            }
        }

        Centre = Bounds.Centre + first / Area;
        var (larger, smaller, axis) = (second * (1 / Area) + Symmetric2.Outer(first / Area) * -1).Eigen();
        Elongation =
            new Point2(axis.X * axis.X - axis.Y * axis.Y, 2 * axis.X * axis.Y)
            * ((larger - smaller) / (larger + smaller));
    }

    public Role Role { get; }

    public Point2[][] Rings { get; }

    public Box Bounds { get; }

    public double Area { get; }

    /// <summary>The centre of mass.</summary>
    public Point2 Centre { get; }

    /// <summary>Points along twice the angle of the long axis. Its length is 0 for a disc and 1 for a line.</summary>
    public Point2 Elongation { get; }

    public static Shape Of(Role role, Polygon polygon, Transform transform)
    {
        var rings = polygon.Holes.Prepend(polygon.Shell);
        return new(role, [.. rings.Select(Placed)]);

        Point2[] Placed(LinearRing ring) =>
            Array.ConvertAll(ring.Coordinates, vertex => transform.Apply(new(vertex.X, vertex.Y)));
    }

    public Shape Moved(Transform transform) =>
        new(Role, [.. Rings.Select(ring => Array.ConvertAll(ring, transform.Apply))]);

    private IEnumerable<(Point2 A, Point2 B, double Area)> Triangles(Point2[] ring)
    {
        for (int i = 0, previous = ring.Length - 1; i < ring.Length; previous = i++)
        {
            Point2 a = ring[previous] - Bounds.Centre;
            Point2 b = ring[i] - Bounds.Centre;
            yield return (a, b, (a.X * b.Y - a.Y * b.X) / 2);
        }
    }
}
