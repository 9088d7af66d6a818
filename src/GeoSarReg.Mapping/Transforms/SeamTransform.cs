namespace GeoSarReg.Mapping;

/// <summary>
/// The part of an image beyond a straight seam, where Normal · p &gt; Offset, and the shift that puts it in line with
/// the rest.
/// </summary>
public sealed record SeamPart(Point2 Normal, double Offset, Point2 Shift)
{
    /// <summary>How far a position is into the part, in lengths of the normal; negative outside it.</summary>
    public double Depth(Point2 point) => Normal.Dot(point) - Offset;
}

/// <summary>
/// Moves parts of an image as wholes, as after a bad mosaic or dropped lines. A position belongs to the first part that
/// holds it.
/// </summary>
/// <remarks>
/// Where parts overlap, the inverse gives the unmoved rest, and else the first. In a gap between them it is undefined.
/// </remarks>
public sealed record SeamTransform(IReadOnlyList<SeamPart> Parts) : Transform
{
    /// <summary>What <see cref="PartAt"/> gives for the rest of the image.</summary>
    public const int Rest = -1;

    private readonly SeamPart[] parts = Parts.All(part => part is not null)
        ? [.. Parts]
        : throw new ArgumentException("A seam transform has a missing part.");

    /// <summary>The index of the part that a position of the image belongs to.</summary>
    public int PartAt(Point2 point)
    {
        for (int i = 0; i < parts.Length; i++)
        {
            if (parts[i].Depth(point) > 0)
            {
                return i;
            }
        }

        return Rest;
    }

    /// <summary>Where one part shows a place; undefined if it does not.</summary>
    public Point2 ShownBy(int part, Point2 place)
    {
        var point = part == Rest ? place : place - parts[part].Shift;
        return PartAt(point) == part ? point : Point2.Undefined;
    }

    public override Point2 Apply(Point2 point)
    {
        int part = PartAt(point);
        return part == Rest ? point : point + parts[part].Shift;
    }

    public override Point2 ApplyInverse(Point2 point)
    {
        for (int part = Rest; part < parts.Length; part++)
        {
            var shown = ShownBy(part, point);
            if (shown.IsFinite)
            {
                return shown;
            }
        }

        return Point2.Undefined;
    }

    public override AffineTransform Linearise(Point2 at, double reach = 0.5) =>
        AffineTransform.Translation(Apply(at) - at);

    protected override bool HasFineDetail() => true;
}
