namespace GeoSarReg.Cli;

/// <summary>What the program's exit codes mean.</summary>
internal static class ExitCode
{
    public const int Done = 0,
        Fault = 1,
        BadInput = 2,
        Refused = 3,
        Cancelled = 130;
}
