namespace GeoSarReg.Registering;

/// <summary>
/// Makes the image's pixels square on the ground before it is searched for, without resampling it: the matcher draws
/// through this transform.
/// </summary>
/// <param name="FromPixels">From the image's pixels to square ones of about the same area.</param>
/// <param name="PixelSize">The nominal size of those, in frame units, if anything says it.</param>
internal sealed record Rectification(Transform FromPixels, double? PixelSize)
{
    /// <summary>The search copes with less than this by itself.</summary>
    private const double LeastAnisotropy = 1.08;

    public static Rectification Of(MatchOptions options, Setting setting, IToolContext context)
    {
        if (options.SlantRange.For(options.Input, context) is { } toGround)
        {
            double metres = toGround.Linearise(setting.Pixels.Centre).Scale;
            return new(
                toGround.Then(AffineTransform.Scaling(1 / metres)),
                setting.InPixels ? null : metres / setting.MetresPerUnit
            );
        }

        if (setting.InPixels && options.PixelSize is not null)
        {
            context.Inform(
                "--pixel-size is not used, since the reference has no scale in metres; --scale-range gives "
                    + "the size in its pixels."
            );
        }

        double? size = setting.InPixels ? null : options.PixelSize / setting.MetresPerUnit;
        if (setting.ClaimedShape is not { } shape)
        {
            return new(AffineTransform.Identity, size);
        }

        double ratio = double.Hypot(shape.A, shape.D) / double.Hypot(shape.B, shape.E);
        bool isSquare = Math.Max(ratio, 1 / ratio) < LeastAnisotropy;
        return new(
            isSquare ? AffineTransform.Identity : AffineTransform.Scaling(Math.Sqrt(ratio), 1 / Math.Sqrt(ratio)),
            size ?? shape.Scale
        );
    }
}
