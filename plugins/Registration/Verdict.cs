namespace GeoSarReg.Registering;

/// <summary>Turns a judged registration into what the user is told.</summary>
internal static class Verdict
{
    /// <summary>Gives the warnings, and returns the results.</summary>
    /// <exception cref="RefusalException">The registration was not accepted.</exception>
    public static object Announce(Registration registration, IToolContext context)
    {
        var (evidence, accuracy, metres) = (
            registration.Evidence!,
            registration.Accuracy,
            registration.MetresPerPixel()
        );
        if (!evidence.Accepted)
        {
            string advice = accuracy is not null
                ? "A larger --max-error accepts it as it is."
                : "Check that the reference shows the same "
                    + $"ground{(registration.Initial is null ? " and that --pixel-size is right" : "")}, or try a "
                    + "larger image or another kind of reference.";
            throw new RefusalException(
                $"{evidence.Reason}. {advice}",
                new
                {
                    evidence.Score,
                    evidence.Rival,
                    evidence.Required,
                }
            );
        }

        foreach (string warning in registration.Warnings)
        {
            context.Warn(warning);
        }

        var centre = registration.Footprint().Centre;
        var local = registration
            .Transform.Linearise(centre)
            .Then(AffineTransform.Scaling(1, registration.InPixels ? 1 : -1));
        double? moved =
            (registration.Initial?.Apply(centre) - registration.Transform.Apply(centre))?.Length
            / registration.PixelSize();
        return new
        {
            Status = "registered",
            registration.Model,
            TiePoints = registration.TiePoints.Count(point => point.Used),
            evidence.Score,
            evidence.Rival,
            evidence.Required,
            Moved = moved,
            MovedMetres = moved * metres,
            Rotation = (double.RadiansToDegrees(Math.Atan2(-local.B, local.E)) + 540) % 360 - 180,
            Mirrored = local.Determinant < 0,
            PixelSize = metres ?? registration.PixelSize(),
            HeldOutRms = accuracy!.HeldOut.Rms,
            accuracy.PredictedRms,
            accuracy.PredictedMax,
            PredictedRmsMetres = accuracy.PredictedRms * metres,
        };
    }
}
