using System.CommandLine;
using GeoSarReg.Host;
using GeoSarReg.Imaging;
using GeoSarReg.Sdk;

namespace GeoSarReg.Cli;

/// <summary>A command line, split into the command's own arguments and the options that every command takes.</summary>
internal sealed class Invocation
{
    private readonly Dictionary<string, string[]> given;
    private readonly int? megabytes;

    private Invocation(Dictionary<string, string[]> given, IReadOnlyList<OptionDefinition> options)
    {
        this.given = given;
        Arguments = given.Where(pair => options.Any(option => option.Name == pair.Key)).ToDictionary();
        Threads = Number("threads", 1, 1024);
        megabytes = Number("memory", 16, 1 << 24);
    }

    /// <summary>
    /// Values stay text here: the host converts and checks them, so that every front end gives the same messages.
    /// </summary>
    public Dictionary<string, string[]> Arguments { get; }

    /// <summary>Null unless --threads was given.</summary>
    public int? Threads { get; }

    public bool IsQuiet => Verbosity == MessageLevel.Warning;

    private MessageLevel Verbosity =>
        Flag("verbose") ? MessageLevel.Trace
        : Flag("quiet") ? MessageLevel.Warning
        : MessageLevel.Information;

    /// <summary>The options of a command of the host's own, declared as a tool's are.</summary>
    public static IReadOnlyList<OptionDefinition> OptionsOf<T>() => OptionDefinition.In(typeof(T));

    /// <summary>The first word, unless it is an option, and the others.</summary>
    public static (string? Subject, string[] Others) SplitFirst(string[] words) =>
        words is [not ['-', ..] and var first, .. var others] ? (first, others) : (null, words);

    /// <param name="name">What messages call the command.</param>
    /// <exception cref="InputException">An option is unknown or lacks its value, or a word belongs to none.</exception>
    public static Invocation Parse(string name, string[] words, IReadOnlyList<OptionDefinition> options)
    {
        var command = Declare(name, options);
        CheckNames(command, words);
        var parsed = command.Parse(words, new() { EnablePosixBundling = false, ResponseFileTokenReplacer = null });
        if (parsed.UnmatchedTokens is [var stray, ..])
        {
            throw new InputException(
                $"'{stray}' belongs to no option; put the option's name before it, and quote a path that has spaces"
            );
        }

        if (parsed.Errors is [var problem, ..])
        {
            throw new InputException(problem.Message);
        }

        var present = command.Options.Where(option => parsed.GetResult(option) is { Implicit: false });
        return new(present.ToDictionary(option => option.Name[2..], option => ValuesOf(option, parsed)), options);
    }

    /// <summary>The arguments that belong to a command of the host's own, checked and typed.</summary>
    public T Bind<T>() => (T)OptionBinder.BindPlain(typeof(T), Arguments);

    /// <summary>Runs work with this command line's settings, showing its messages and progress.</summary>
    public T Watch<T>(TextWriter error, bool isTerminal, Func<RunSettings, T> work, CancellationToken cancellation)
    {
        var usual = new TileScheduler();
        var scheduler = usual with
        {
            Threads = Threads ?? usual.Threads,
            MemoryBytes = megabytes is { } size ? (long)size << 20 : usual.MemoryBytes,
            Cancellation = cancellation,
        };
        var reporter = new Reporter(error, Verbosity, isSupervised: Flag(CommonOptions.Supervised[2..]));
        return reporter.Watch(isTerminal, progress => work(
                new()
                {
                    Overwrite = Flag("overwrite"),
                    Scheduler = scheduler with { Progress = progress },
                    Log = reporter.Log,
                }
            ));
    }

    private static Command Declare(string name, IReadOnlyList<OptionDefinition> options)
    {
        var command = new Command(name);
        foreach (var option in options)
        {
            Add($"--{option.Name}", option.Kind == OptionKind.Flag, option.TakesSeveral);
        }

        foreach (var option in CommonOptions.All)
        {
            Add(option.Name, isFlag: option.Value is null, isList: false);
        }

        Add("--help", isFlag: true, isList: false);
        return command;

        void Add(string option, bool isFlag, bool isList) =>
            command.Options.Add(
                isFlag
                    ? new Option<bool>(option)
                    : new Option<string[]>(option)
                    {
                        Arity = ArgumentArity.ZeroOrMore,
                        AllowMultipleArgumentsPerToken = isList,
                    }
            );
    }

    /// <summary>The parser would take an unknown option for a value of the one before it.</summary>
    private static void CheckNames(Command command, string[] words)
    {
        string[] known = [.. command.Options.Select(option => option.Name)];
        if (Array.Find(words, word => word is ['-', '-', _, ..] && !known.Contains(word.Split('=')[0])) is { } unknown)
        {
            string hint = Names.Suggestion(unknown.Split('=')[0], known);
            throw new InputException(
                $"{command.Name} has no option "
                    + $"{unknown}{(hint == "" ? $"; see `geosarreg {command.Name} --help`" : hint)}"
            );
        }
    }

    private static string[] ValuesOf(Option option, ParseResult parsed)
    {
        if (option is Option<bool> flag)
        {
            return [parsed.GetValue(flag) ? "true" : "false"];
        }

        string[] values = [.. parsed.GetResult(option)!.Tokens.Select(token => token.Value)];
        return values.Length > 0 ? values : throw new InputException($"{option.Name} needs a value");
    }

    private bool Flag(string option) => given.GetValueOrDefault(option) is ["true"];

    private int? Number(string option, int least, int most)
    {
        if (given.GetValueOrDefault(option) is not [.., var text])
        {
            return null;
        }

        return int.TryParse(text, out int value) && value >= least && value <= most
            ? value
            : throw new InputException($"--{option} must be a whole number from {least} to {most}, not '{text}'");
    }
}
