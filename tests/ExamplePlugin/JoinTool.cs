using GeoSarReg.Sdk;

namespace ExamplePlugin;

[Tool(
    "join",
    "Join text files. One that holds the name of an ending, such as Crash, ends the run that way.",
    Example = "--input a.txt --text ! --output b.txt"
)]
internal sealed class JoinTool : Tool<JoinTool.Options>
{
    internal sealed record Options
    {
        [Option("The files.")]
        public required IReadOnlyList<InputFile> Input { get; init; }

        [Option("What to put after them.")]
        public string Text { get; init; } = "";

        [Option("The joined text.")]
        public required FileOutput Output { get; init; }

        [Option("The same again.", KeepOnRefusal = true)]
        public FileOutput? Copy { get; init; }
    }

    protected override object Run(Options options, IToolContext context)
    {
        string[] parts = [.. options.Input.Select(file => File.ReadAllText(file.Path))];
        string text = string.Concat(parts) + options.Text;
        options.Output.Write(text);
        options.Copy?.Write(text);
        EndTool.End(Enum.GetValues<EndTool.Ending>().FirstOrDefault(ending => parts.Contains($"{ending}")), context);
        return new { text.Length };
    }
}
