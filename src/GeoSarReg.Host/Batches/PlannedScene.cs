namespace GeoSarReg.Host;

/// <summary>A scene with its checked steps, or with what is wrong with them.</summary>
internal sealed record PlannedScene(string Id, BatchScene Scene, ChainPlan? Plan, string? Problem)
{
    public ListedScene Listed => new(Id, Scene.Name);

    public IEnumerable<string> Outputs => Plan?.Named.Select(output => output.Path).Distinct() ?? [];

    public IEnumerable<string> Inputs =>
        Plan?.Steps.SelectMany(step => step.Reads).Select(input => input.Path) ?? NamedFiles;

    /// <summary>Without a plan, any value that names a file may be an input.</summary>
    private IEnumerable<string> NamedFiles =>
        Scene
            .Values.Values.SelectMany(values => values)
            .Select(value => Path.Combine(value.Folder, value.Text))
            .Where(File.Exists)
            .Select(RealPath.Of);
}
