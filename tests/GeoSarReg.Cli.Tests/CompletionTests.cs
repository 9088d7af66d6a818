namespace GeoSarReg.Cli.Tests;

/// <summary>A test that is reported as skipped without PowerShell, which Debian does not package.</summary>
public sealed class PowerShellFactAttribute : FactAttribute
{
    public PowerShellFactAttribute() =>
        Skip = Environment
            .GetEnvironmentVariable("PATH")!
            .Split(Path.PathSeparator)
            .Any(folder => File.Exists(Path.Combine(folder, "pwsh")))
            ? null
            : "pwsh is not on the PATH";
}

/// <summary>Each shell is given lines with a Tab at their end, and prints what it made of them.</summary>
public class CompletionTests : Workspace
{
    private static readonly string[] Typed =
    [
        "despec",
        "despeckle --filter ku",
        "despeckle --input scen",
        "batch despeckle --radi",
        "run sar-on-sar --set refer",
    ];
    private static readonly string[] Completed = ["despeckle", "kuan", "scene.tif", "--radius", "reference="];

    public CompletionTests()
    {
        WriteText("scene.tif", "");
        WriteText(
            "geosarreg",
            $"#!/bin/sh\nexec dotnet '{Path.Combine(Checkout.Application, "geosarreg.dll")}' \"$@\"\n"
        );
        Peer("chmod", "+x", "geosarreg");
    }

    [Theory]
    [InlineData("bash --norc", "source <(geosarreg completion bash)")]
    [InlineData("zsh -f", "autoload compinit; compinit -u -D; source <(geosarreg completion zsh)")]
    public void A_shell_on_a_terminal_completes(string shell, string setUp)
    {
        // Ctrl-A goes to the start of the line, to turn it into an echo.
        string[] keys = [setUp, .. Typed.Select(line => $"geosarreg {line}\t\u0001echo >>done ")];
        WriteText(
            "drive.zsh",
            $"zmodload zsh/zpty; zpty sh 'TERM=vt100 HISTFILE=/dev/null EDITOR= VISUAL= {shell} -i'\n"
                + "for line; do zpty -r sh seen '*ready>*'; zpty -w sh $line; done; zpty -r sh seen "
                + "'*ready>*'; zpty -d sh"
        );

        InShell("PS1=ready>", "zsh", "-f", "drive.zsh", keys);

        Assert.Equal(Completed, File.ReadAllLines(At("done")).Select(line => line.Split(' ')[^1]));
    }

    [Fact]
    public void Fish_completes() =>
        Assert.Equal(
            Completed,
            InShell(
                    "A=",
                    "fish",
                    "--no-config",
                    "-c",
                    [
                        "geosarreg completion fish | source; for line in $argv; complete -C \"geosarreg $line\"; end",
                        .. Typed,
                    ]
                )
                .Select(line => line.Split('\t')[0])
        );

    [PowerShellFact]
    public void PowerShell_completes()
    {
        WriteText(
            "drive.ps1",
            "geosarreg completion powershell | Out-String | Invoke-Expression\n$args | ForEach-Object { "
                + "(TabExpansion2 \"geosarreg $_\" \"geosarreg $_\".Length).CompletionMatches.CompletionText "
                + "-replace '^\\./' }"
        );

        Assert.Equal(Completed, InShell("POWERSHELL_TELEMETRY_OPTOUT=1", "pwsh", "-NoProfile", "drive.ps1", Typed));
    }

    [Fact]
    public void A_plugins_tools_are_offered_and_a_bad_line_is_no_error()
    {
        Assert.StartsWith(
            "--gain\tThe factor\n",
            Cli("completion", "words", "brighten", "--plugins", Checkout.ExamplePlugin, ":--g").Output
        );
        Assert.Equal(new(0, ":files\n", ""), Cli("completion", "words", "no-tool", ":"));
    }

    private string[] InShell(string variable, string shell, string option, string script, string[] words) =>
        Peer(
                "timeout",
                [
                    "60",
                    "env",
                    $"PATH={Folder}:{Environment.GetEnvironmentVariable("PATH")}",
                    variable,
                    shell,
                    option,
                    script,
                    .. words,
                ]
            )
            .Split('\n', StringSplitOptions.RemoveEmptyEntries);
}
