namespace Acme.Radar;

[Tool("dependency", "Say which Spectre.Console this plugin runs with.", Group = "Acme")]
internal sealed class DependencyTool : Tool<DependencyTool.Options>
{
    internal sealed record Options
    {
        [Option("Whether to leave out the patch number.")]
        public bool Brief { get; init; } = true;

        [Option("Numbers to add up.")]
        public IReadOnlyList<double> Term { get; init; } = [];
    }

    protected override object Run(Options options, IToolContext context)
    {
        string file = System
            .Diagnostics.FileVersionInfo.GetVersionInfo(typeof(Spectre.Console.Markup).Assembly.Location)
            .FileVersion!;
        return new { Version = Version.Parse(file).ToString(options.Brief ? 2 : 3), Sum = options.Term.Sum() };
    }
}
