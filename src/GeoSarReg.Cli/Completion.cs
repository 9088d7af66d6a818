using GeoSarReg.Host;
using GeoSarReg.Sdk;

namespace GeoSarReg.Cli;

/// <summary>
/// Shell completion. The scripts only ask the program, so they know every plugin's tools and never go stale.
/// </summary>
internal static class Completion
{
    /// <summary>The answer that makes a shell offer file names, beside any words.</summary>
    private const string Files = ":files";

    private static readonly (string Word, string Meaning)[] Commands =
    [
        ("list", "List the tools."),
        ("describe", "Explain a tool."),
        ("run", "Run a chain."),
        ("batch", "Run a tool or a chain on many scenes."),
        ("doctor", "Check the installation."),
        ("completion", "Print a shell's completion script."),
    ];

    /// <summary>
    /// Each passes the words so far, and the one being typed behind a colon, since some shells drop an empty word.
    /// </summary>
    private static readonly Dictionary<string, string> Scripts = new()
    {
        ["bash"] = """
            # In ~/.bashrc: source <(geosarreg completion bash)
            _geosarreg() {
              local word meaning program=${1/#\~/$HOME}
              local before=("${COMP_WORDS[@]:1:COMP_CWORD-1}")
              COMPREPLY=()
              while IFS=$'\t' read -r word meaning; do
                case $word in
                  :files) compopt -o default 2>/dev/null ;;
                  *=) COMPREPLY+=("$word"); compopt -o nospace 2>/dev/null ;;
                  *) COMPREPLY+=("$word") ;;
                esac
              done < <("$program" completion words "${before[@]}" ":${COMP_WORDS[COMP_CWORD]}" 2>/dev/null)
              [ ${#COMPREPLY[@]} -gt 0 ] || compopt -o default 2>/dev/null
              return 0
            }
            complete -F _geosarreg geosarreg
            """,
        ["zsh"] = """
            # In ~/.zshrc, after compinit: source <(geosarreg completion zsh)
            _geosarreg() {
              local -a before=("${(@Q)words[2,CURRENT-1]}")
              local -a lines=("${(@f)$(${~words[1]} completion words "${before[@]}" ":$PREFIX" 2>/dev/null)}")
              local -a found=(${${lines:#:files}/$'\t'/:})
              local -a whole=(${found:#[^:]#=:*}) open=(${(M)found:#[^:]#=:*})
              _describe geosarreg whole -- open -S ''
              (( ! ${lines[(I):files]} )) || { compset -P 1 '*='; _files }
            }
            compdef _geosarreg geosarreg
            """,
        ["fish"] = """
            # In ~/.config/fish/config.fish: geosarreg completion fish | source
            function __geosarreg
                set -l words (commandline -opc)
                for line in ($words[1] completion words $words[2..-1] :(commandline -ct) 2>/dev/null)
                    if test "$line" = :files
                        __fish_complete_path (commandline -ct)
                    else
                        printf '%s\n' $line
                    end
                end
            end
            complete -c geosarreg -f -a '(__geosarreg)'
            """,
        ["powershell"] = """
            # In $PROFILE: geosarreg completion powershell | Out-String | Invoke-Expression
            Register-ArgumentCompleter -Native -CommandName geosarreg, geosarreg.ps1 -ScriptBlock {
                param($typed, $command, $cursor)
                $words = @($command.CommandElements |
                    Where-Object { $_.Extent.EndOffset -lt $cursor } |
                    ForEach-Object { $_.Extent.Text.Trim("'", '"') })
                $before = @($words | Select-Object -Skip 1)
                & $words[0] completion words @before ":$typed" 2>$null | ForEach-Object {
                    $word, $meaning = $_ -split "`t", 2
                    if ($word -eq ':files') {
                        [System.Management.Automation.CompletionCompleters]::CompleteFilename($typed)
                    } else {
                        $tip = "$word $meaning"
                        [System.Management.Automation.CompletionResult]::new($word, $word, 'ParameterValue', $tip)
                    }
                }
            }
            """,
    };

    public static string Answer(string[] request) =>
        request switch
        {
            [var shell] when Scripts.TryGetValue(shell, out string? script) => script + "\n",
            ["words", .. var before, [':', .. var typed]] => string.Concat(Candidates(before, typed).Select(Line)),
            ["--help" or "-h"] =>
                $"Usage: geosarreg completion {string.Join('|', Scripts.Keys)}\n\nPrints a script whose "
                    + "first line says where it goes.\n",
            _ => throw new InputException($"completion takes the name of a shell: {string.Join(", ", Scripts.Keys)}"),
        };

    private static string Line((string Word, string Meaning) offer) =>
        offer.Word == Files ? $"{Files}\n" : $"{offer.Word}\t{FirstSentence(offer.Meaning)}\n";

    private static string FirstSentence(string text) => text.Split(". ")[0].Split('\n')[0].TrimEnd('.');

    private static List<(string Word, string Meaning)> Candidates(string[] before, string typed)
    {
        try
        {
            var offers = After(before, typed, CommonOptions.LoadPlugins(before));
            return
            [
                .. offers.Where(each =>
                    each.Word == Files ? !typed.StartsWith('-') : each.Word.StartsWith(typed, StringComparison.Ordinal)
                ),
            ];
        }
        catch (Exception problem) when (UserError.Is(problem))
        {
            return [(Files, "")];
        }
    }

    private static IEnumerable<(string Word, string Meaning)> After(
        string[] before,
        string typed,
        PluginCatalog catalog
    )
    {
        IEnumerable<(string, string)> Tools() => catalog.Tools.Select(tool => (tool.Name, tool.Declaration.Summary));
        IEnumerable<(string, string)> Chains() =>
            Chain.Ready().Keys.Select(name => (name, "A ready chain.")).Append((Files, ""));
        IEnumerable<(string, string)> Inputs(Chain chain) =>
            chain.Inputs.Select(input => ($"{input.Name}=", "An input."));
        return before switch
        {
            [] => [.. Commands, .. Tools(), ("--version", "Show the version."), ("--help", "Show the usage.")],
            ["completion"] => Scripts.Keys.Select(shell => (shell, "")),
            ["completion", ..] => [],
            ["describe" or "help"] when !typed.StartsWith('-') => Tools(),
            ["run"] when !typed.StartsWith('-') => Chains(),
            ["batch"] when !typed.StartsWith('-') => [.. Tools(), .. Chains()],
            ["run", var chain, .., "--set"] when !typed.Contains('=') => Inputs(Chain.Open(chain)),
            ["batch", var work, .., "--set"] when !typed.Contains('=') => Inputs(BatchWork.Open(work, catalog)),
            ["run", ..] => Options(Invocation.OptionsOf<ChainOptions>(), before, typed),
            ["batch", .. var rest] => Options(
                BatchCommand.Declared(Invocation.SplitFirst(rest).Subject, catalog),
                before,
                typed
            ),
            ["list" or "describe" or "doctor" or "help", ..] => Options([], before, typed),
            _ => Options(catalog[before[0]].Options, before, typed),
        };
    }

    private static IEnumerable<(string Word, string Meaning)> Options(
        IReadOnlyList<OptionDefinition> options,
        string[] before,
        string typed
    )
    {
        // Bash cuts --filter=lee and --set scene=a into three words.
        string last = before is [.., var name, "="] ? name : before[^1];
        if (options.FirstOrDefault(option => $"--{option.Name}" == last && option.Kind != OptionKind.Flag) is { } open)
        {
            return open.Kind == OptionKind.Choice || open.IsNumber
                ? open.Choices.Select(choice => (choice, ""))
                : [(Files, "")];
        }

        if (before[^1] == "=" || CommonOptions.TakesValue(last) || typed is [not '-', ..])
        {
            return [(Files, "")];
        }

        var unused = options.Where(option => option.IsList || !before.Contains($"--{option.Name}"));
        return
        [
            .. unused.Select(option => ($"--{option.Name}", option.Declaration.Description)),
            .. CommonOptions.All.Select(option => (option.Name, option.Description)),
            ("--help", "Explain this."),
        ];
    }
}
