namespace GeoSarReg.ImageMatching.Blocks;

/// <summary>
/// The change to a scene's stated place that the adjustment solves for. Each parameter is a displacement in pixels at
/// the scene's rim.
/// </summary>
internal enum BlockModel
{
    Translation,
    Similarity,
    Affine,
    Polynomial2,
}

/// <summary>The arithmetic of a <see cref="BlockModel"/>.</summary>
internal static class Correction
{
    public static int Parameters(this BlockModel model) =>
        model switch
        {
            BlockModel.Translation => 2,
            BlockModel.Similarity => 4,
            BlockModel.Affine => 6,
            _ => 12,
        };

    /// <summary>How far each parameter moves a place, in units of the frame.</summary>
    public static void Derivatives(this BlockModel model, Scene scene, Point2 stated, Span<Point2> moves)
    {
        var (x, y) = scene.Normalisation.Apply(stated);
        ReadOnlySpan<double> terms = [1, x, y, x * x, x * y, y * y];
        for (int k = 0; k < moves.Length; k++)
        {
            moves[k] = Move(model, k, terms) * scene.PixelSize;
        }
    }

    /// <summary>From where the scene says that a pixel lies to where it does.</summary>
    public static Transform Of(this BlockModel model, Scene scene, ReadOnlySpan<double> parameters)
    {
        var back = scene.Normalisation.Inverse();
        Point2[] c = [new(back.C, back.F), new(back.A, 0), new(0, back.E), default, default, default];
        for (int term = 0; term < c.Length; term++)
        {
            double[] only = new double[c.Length];
            only[term] = scene.PixelSize;
            for (int k = 0; k < parameters.Length; k++)
            {
                c[term] += Move(model, k, only) * parameters[k];
            }
        }

        return scene.Normalisation.Then(
            model == BlockModel.Polynomial2
                ? new PolynomialTransform(c)
                : (Transform)new AffineTransform(c[1].X, c[2].X, c[0].X, c[1].Y, c[2].Y, c[0].Y)
        );
    }

    private static Point2 Move(BlockModel model, int parameter, ReadOnlySpan<double> terms) =>
        (model, parameter) switch
        {
            (BlockModel.Similarity, 2) => new(terms[1], terms[2]),
            (BlockModel.Similarity, 3) => new(-terms[2], terms[1]),
            _ => parameter % 2 == 0 ? new(terms[parameter / 2], 0) : new(0, terms[parameter / 2]),
        };
}
