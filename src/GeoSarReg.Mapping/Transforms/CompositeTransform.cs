namespace GeoSarReg.Mapping;

/// <summary>Several transforms applied in order. <see cref="Transform.Then"/> makes one.</summary>
public sealed record CompositeTransform(IReadOnlyList<Transform> Steps) : Transform
{
    public IReadOnlyList<Transform> Steps { get; } =
        Steps.Count > 0 && Steps.All(step => step is not null)
            ? Steps
            : throw new ArgumentException("A composite transform has a missing step.");

    public override Point2 Apply(Point2 point)
    {
        for (int i = 0; i < Steps.Count; i++)
        {
            point = Steps[i].Apply(point);
        }

        return point;
    }

    public override Point2 ApplyInverse(Point2 point)
    {
        for (int i = Steps.Count - 1; i >= 0; i--)
        {
            point = Steps[i].ApplyInverse(point);
        }

        return point;
    }

    public override Transform Inverse() => new CompositeTransform([.. Steps.Reverse().Select(step => step.Inverse())]);

    /// <summary>Step by step if any is rough, since each of those knows what it is like on level ground.</summary>
    public override AffineTransform Linearise(Point2 at, double reach = 0.5)
    {
        if (!IsRough())
        {
            return base.Linearise(at, reach);
        }

        var linear = AffineTransform.Identity;
        foreach (var step in Steps)
        {
            linear = linear.Then(step.Linearise(linear.Apply(at), reach * linear.Scale));
        }

        return linear;
    }
}

/// <summary>A transform run backwards, for those whose inverse has no closed form of the same kind.</summary>
public sealed record InverseTransform(Transform Of) : Transform
{
    public override Point2 Apply(Point2 point) => Of.ApplyInverse(point);

    public override Point2 ApplyInverse(Point2 point) => Of.Apply(point);

    public override Transform Inverse() => Of;

    public override AffineTransform Linearise(Point2 at, double reach = 0.5)
    {
        if (!IsRough())
        {
            return base.Linearise(at, reach);
        }

        // In a gap between the parts of an image there is no inverse, and the position itself is near enough.
        var source = Apply(at);
        return Of.Linearise(source.IsFinite ? source : at, reach).Inverse();
    }
}
