namespace GeoSarReg.Simulation;

/// <summary>How a simulated image lies on the ground, and how its georeferencing is wrong.</summary>
internal sealed record Distortion
{
    [Option("How far the image is turned, clockwise from north up.", Unit = "DEGREES", Min = -360, Max = 360)]
    public double Rotation { get; init; } = 12;

    [Option("Mirror the image, as radar geometry often is.")]
    public bool Mirror { get; init; }

    [Option("The width of the image's pixels over their height.", Min = 0.5, Max = 2)]
    public double Stretch { get; init; } = 1;

    [Option(
        "The largest displacement of a smooth warp that no affine transform follows.",
        Unit = "PX",
        Min = 0,
        Max = 20
    )]
    public double Warp { get; init; }

    [Option(
        "How far the image's georeferencing is off. It is also turned and scaled a little, in proportion.",
        Unit = "PX",
        Min = 0,
        Max = 100_000
    )]
    public double Offset { get; init; } = 25;

    /// <summary>From the image's pixels to the landscape's, without the warp.</summary>
    public AffineTransform Pose(Box image, Point2 centre) =>
        AffineTransform
            .Translation(-image.Centre)
            .Then(AffineTransform.Scaling((Mirror ? -1 : 1) * Math.Sqrt(Stretch), 1 / Math.Sqrt(Stretch)))
            .Then(AffineTransform.Rotation(double.DegreesToRadians(Rotation)))
            .Then(AffineTransform.Translation(centre));

    /// <summary>
    /// A spline through random displacements on a 4 × 4 grid, scaled so that the largest in the image is
    /// <see cref="Warp"/>.
    /// </summary>
    public Transform Bending(Box image, Random random)
    {
        if (Warp == 0)
        {
            return AffineTransform.Identity;
        }

        Point2[] nodes = image.Grid(4);
        Point2[] moves = [.. nodes.Select(_ => new Point2(random.NextDouble() - 0.5, random.NextDouble() - 0.5))];
        var trial = Through(1);
        return Through(Warp / image.Grid(17).Max(point => (trial.Apply(point) - point).Length));

        Transform Through(double gain) =>
            ThinPlateSpline.Through([
                .. nodes.Zip(moves, (node, move) => new Correspondence(node, node + move * gain)),
            ]);
    }

    /// <summary>
    /// The fault in the georeferencing, in pixels. Rotation and scale each move the corners by up to a fifth of the
    /// offset.
    /// </summary>
    public AffineTransform Fault(Box image, Random random)
    {
        double direction = Math.Tau * random.NextDouble();
        double slight = Math.Min(0.02, 0.4 * Offset / double.Hypot(image.Width, image.Height));
        double turn = slight * (2 * random.NextDouble() - 1);
        double scale = 1 + slight * (2 * random.NextDouble() - 1);
        return AffineTransform
            .Rotation(turn)
            .Then(AffineTransform.Scaling(scale))
            .About(image.Centre)
            .Then(AffineTransform.Translation(new Point2(Math.Cos(direction), Math.Sin(direction)) * Offset));
    }
}
