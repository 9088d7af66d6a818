namespace GeoSarReg.Host;

/// <summary>A chain with its inputs set, checked as a whole by <see cref="ChainPlanner"/>.</summary>
/// <param name="Warnings">What is allowed, and probably not meant.</param>
internal sealed record ChainPlan(Chain Chain, IReadOnlyList<PlannedStep> Steps, IReadOnlyList<string> Warnings)
{
    /// <summary>The outputs that are kept, in the order of the steps.</summary>
    public IEnumerable<NamedOutput> Named => Steps.SelectMany(step => step.Named);
}
