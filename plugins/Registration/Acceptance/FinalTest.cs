namespace GeoSarReg.Registering;

/// <summary>A registration with its error map, and how it stands to the best model of the ground.</summary>
/// <param name="MeasuredRms">See <see cref="Surveyed"/>.</param>
/// <param name="FollowsGround">Whether its transform is that model, or as good.</param>
/// <param name="IsBestFit">
/// Whether it is the one that predicts best, and not one that the user or another method chose.
/// </param>
internal sealed record Fitted(Registration Registration, double MeasuredRms, bool FollowsGround, bool IsBestFit);

/// <summary>Accepts a fitted registration with its warnings, or refuses it with the cause.</summary>
/// <param name="ground">The best model of the ground.</param>
/// <param name="toSquare">From the image's pixels to those that were matched.</param>
internal sealed class FinalTest(DenseFit ground, MatchRequest request, Transform toSquare)
{
    /// <summary>A part of up to this share of the image that cannot be placed costs a warning, not the rest.</summary>
    private const double Sliver = 0.06;

    private readonly Pairing pairing = ground.Grid.Pairing;

    /// <param name="evidence">Of the place.</param>
    public Registration Judge(Fitted fitted, Evidence evidence)
    {
        var registration = fitted.Registration;
        var budget = new ErrorBudget(registration, request.Limit, pairing.FinestStep);
        var open = SeamSearch.OpenBreaks(ground).OrderByDescending(pairing.Footprint.ShareIn).ToList();
        string? openSeam = open is [var largest, ..]
            ? $"{Where(largest)}, and the reference does not confirm the {Side(largest)} part anywhere"
            : null;
        string? objection =
            open.Exists(part => pairing.Footprint.ShareIn(part) > Sliver) && request.Limit == ErrorLimit.Usual
                ? $"the place is found, but the image {openSeam}; cut it there, and register each part"
                : Objection(fitted, budget);
        if (objection is not null)
        {
            return registration with { Evidence = evidence with { Accepted = false, Reason = objection } };
        }

        string name = request.Input.Name;
        List<string> warnings = [.. budget.Warnings(name)];
        if (openSeam is not null)
        {
            warnings.Add($"'{name}' {openSeam}");
        }

        foreach (var part in ground.Model.Seams.Select(seam => seam.Part).Where(_ => fitted.FollowsGround))
        {
            warnings.Add(
                $"'{name}' {Where(part)}; the {Side(part)} part was {part.Shift.Length:F0} px out of line, "
                    + "and is moved on its own. Ground next to the seam is not confirmed"
            );
        }

        return registration with
        {
            Evidence = evidence,
            Warnings = warnings,
        };
    }

    private static string Side(SeamPart part)
    {
        if (Math.Abs(part.Normal.X) > Math.Abs(part.Normal.Y))
        {
            return part.Normal.X > 0 ? "right" : "left";
        }

        return part.Normal.Y > 0 ? "bottom" : "top";
    }

    private string? Objection(Fitted fitted, ErrorBudget budget)
    {
        double confirmed = ConfirmedOverlap(fitted.Registration);
        bool hasField = fitted.Registration.Transform.IsRough() && ground.Model.Field is not null;
        if (hasField && budget.Shortfall(confirmed) is { } shortfall)
        {
            return request.Terrain is null ? $"{shortfall}; for hills, give --dem" : shortfall;
        }

        bool missesSeam = !fitted.FollowsGround && ground.Model.Seams.Length > 0;
        bool isTolerable =
            (!hasField && budget.IsOnlyDoubt(fitted.MeasuredRms))
            || (
                !missesSeam
                && !ground.Model.IsAffine
                && budget.IsLocal(confirmed)
                && (fitted.IsBestFit || confirmed > 0.5)
            );
        return budget.Excess() is { } excess && !isTolerable ? $"{excess}, because {Cause(fitted)}" : null;
    }

    /// <summary>The share of the image's overlap with the reference that is confirmed.</summary>
    private double ConfirmedOverlap(Registration registration)
    {
        var statuses = pairing.Footprint.Points.Select(point =>
            registration.Accuracy!.Map!.At(toSquare.ApplyInverse(point), registration.Image).Status
        );
        return statuses.Average(status => status == GroundStatus.Confirmed ? 1.0 : 0);
    }

    private string Cause(Fitted fitted)
    {
        if (!fitted.IsBestFit)
        {
            string missed = fitted.FollowsGround ? "the tie points" : $"{ground.Model.Description} in the image";
            return $"the transform does not follow {missed}; register may do better with its default method and model";
        }

        return ground.Model.Field is { Form: not FieldForm.Flight } && request.Terrain is null
            ? "it is bent, as by hills, and too little of it matches to follow that; give --dem"
            : "the tie points are too few, too uncertain or too close together; try a reference that covers "
                + "more of the image";
    }

    private string Where(SeamPart part)
    {
        var centre = pairing.Footprint.Centre;
        var middle = toSquare.ApplyInverse(centre - part.Normal * part.Depth(centre));
        return part.Normal switch
        {
            { X: 0 } => $"has a seam at line {middle.Y:F0}",
            { Y: 0 } => $"has a seam at column {middle.X:F0}",
            _ => $"has a slanting seam through pixel {middle.X:F0}, line {middle.Y:F0}",
        };
    }
}
