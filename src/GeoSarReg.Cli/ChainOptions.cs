using GeoSarReg.Host;
using GeoSarReg.Sdk;

namespace GeoSarReg.Cli;

/// <summary>The options of <c>geosarreg run</c>, which <c>batch</c> has too.</summary>
internal record ChainOptions
{
    [Option(
        "Give one of the chain's inputs a value; repeat a name to give a list. A relative path starts from "
            + "the working directory.",
        Unit = "NAME=VALUE"
    )]
    public IReadOnlyList<string> Set { get; init; } = [];

    [Option("Check everything and show what would run, but run nothing.")]
    public bool DryRun { get; init; }

    [Option("Run again even what is unchanged.")]
    public bool Force { get; init; }

    /// <summary>The values of --set by name.</summary>
    public Dictionary<string, string[]> Inputs() =>
        Set.Select(Split)
            .GroupBy(pair => pair.Name, pair => pair.Value)
            .ToDictionary(input => input.Key, input => input.ToArray());

    private static (string Name, string Value) Split(string pair) =>
        pair.Split('=', 2) is [not "" and var name, var value]
            ? (Spelling.Normal(name), value)
            : throw new InputException($"--set takes NAME=VALUE, not '{pair}'");
}
