namespace GeoSarReg.Mapping;

/// <summary>A short piece of an edge or a line. It fixes a position across itself and none along.</summary>
/// <param name="Normal">Of unit length.</param>
/// <param name="Kind">
/// 0 for a line with two equal sides. Otherwise the normal points into an area of this kind, and only edgels of one
/// kind match.
/// </param>
public readonly record struct Edgel(Point2 At, Point2 Normal, int Kind = 0)
{
    /// <summary>Edgels of kind 0 at most <paramref name="spacing"/> apart along a line.</summary>
    public static IEnumerable<Edgel> Along(IEnumerable<Point2> line, double spacing)
    {
        var from = Point2.Undefined;
        foreach (var to in line)
        {
            var step = to - from;
            int count = step.IsFinite ? (int)Math.Ceiling(step.Length / spacing) : 0;
            for (int i = 0; i < count; i++)
            {
                yield return new(from + step * ((i + 0.5) / count), new Point2(-step.Y, step.X) / step.Length);
            }

            from = to;
        }
    }

    /// <summary>The same edgel after a transform, its normal still pointing to the same side.</summary>
    public Edgel Moved(Transform transform)
    {
        var m = transform.Linearise(At);
        var normal = new Point2(m.E * Normal.X - m.D * Normal.Y, m.A * Normal.Y - m.B * Normal.X);
        return new(transform.Apply(At), normal / Math.CopySign(normal.Length, m.Determinant), Kind);
    }
}
