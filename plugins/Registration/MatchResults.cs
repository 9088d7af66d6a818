namespace GeoSarReg.Registering;

/// <summary>Turns a judged registration into what the user is told.</summary>
internal static class MatchResults
{
    /// <summary>Gives the warnings, and returns the results.</summary>
    /// <exception cref="RefusalException">The registration was not accepted.</exception>
    public static object Announce(Registration registration, SearchHints hints, IToolContext context)
    {
        var evidence = registration.Evidence!;
        if (!evidence.Accepted)
        {
            throw Refusals.Of(registration, hints);
        }

        foreach (string warning in registration.Warnings)
        {
            context.Warn(warning);
        }

        var accuracy = registration.Accuracy!;
        double? metres = registration.MetresPerPixel();
        double? moved = registration.Moved();
        var (rotation, mirrored) = Placement.Orientation(
            registration.Transform.Linearise(registration.Footprint().Centre),
            registration.InPixels
        );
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
            Rotation = (double.RadiansToDegrees(rotation) + 540) % 360 - 180,
            Mirrored = mirrored,
            PixelSize = metres ?? registration.PixelSize(),
            HeldOutRms = accuracy.HeldOut.Rms,
            accuracy.PredictedRms,
            accuracy.PredictedMax,
            PredictedRmsMetres = accuracy.PredictedRms * metres,
            Confirmed = 1 - accuracy.Extrapolated,
            LookAzimuth = registration.Look?.Azimuth,
            registration.Look?.Incidence,
        };
    }
}
