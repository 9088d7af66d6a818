using System.Text.RegularExpressions;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace GeoSarReg.Host;

/// <summary>
/// Reads the one document of a YAML file into <see cref="YamlNode"/>s, within limits that keep any file cheap.
/// </summary>
internal sealed partial class YamlReader
{
    /// <summary>A chain nests five deep.</summary>
    public const int Deepest = 16;

    /// <summary>An alias costs as much as what it stands for, so aliases of aliases cannot blow up.</summary>
    private const int MostAliases = 2000,
        MostNodes = 100_000;

    private readonly string text;
    private readonly Func<int, string, Exception> fail;
    private readonly Scanner scanner;
    private readonly Parser parser;
    private readonly Dictionary<string, (YamlNode Node, int Size)> anchors = [];
    private int aliases,
        nodes;

    private YamlReader(string text, Func<int, string, Exception> fail)
    {
        this.text = text;
        this.fail = fail;
        scanner = new(new StringReader(text));
        parser = new(scanner);
    }

    /// <param name="fail">Makes the exception for a line and a problem.</param>
    public static YamlNode Read(string text, Func<int, string, Exception> fail) =>
        new YamlReader(WithPlainSpaces(text.ReplaceLineEndings("\n")), fail).ReadDocument();

    /// <summary>Text from a web page or a word processor has no-break spaces, which YAML takes for letters.</summary>
    /// <remarks>One inside quotes, or between two letters or digits, may be part of a file's name, and stays.</remarks>
    private static string WithPlainSpaces(string text) =>
        QuotedOrOddSpace().Replace(text, match => match.Groups["space"].Success ? " " : match.Value);

    [GeneratedRegex(
        """
            (?<![^\s\[{,]) ( "(?>[^"\\\n]+|\\.)*" | ('[^'\n]*')+ )
            | (?<=[\p{L}\p{N}]) [\p{Zs}-[ ]] (?=[\p{L}\p{N}])
            | (?<space>[\p{Zs}-[ ]])
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture
    )]
    private static partial Regex QuotedOrOddSpace();

    /// <summary>On some malformed text the parser throws the runtime's exceptions, and not its own.</summary>
    private static bool IsFromParser(Exception problem) =>
        problem
            is YamlException
                or InvalidOperationException
                or ArgumentException
                or FormatException
                or OverflowException
                or IndexOutOfRangeException;

    private static string Mend(string line) =>
        line switch
        {
            _ when line.Contains('\t') => "indent with spaces, not tabs",
            _ when line.Contains('\\') && line.Contains('"') => "write paths with / or in single quotes",
            _ when line.Contains("${", StringComparison.Ordinal) =>
                "inside { } or [ ], put a value with ${ } in quotes",
            _ => "check the indentation, the brackets and the quotes",
        };

    private YamlNode ReadDocument()
    {
        Next(); // The stream's start.
        if (Next() is not DocumentStart)
        {
            return new(Line: 1);
        }

        var root = ReadNode(Next(), depth: 0);
        Next(); // The document's end.
        while (Next() is DocumentStart another)
        {
            if (!ReadNode(Next(), depth: 0).IsNull)
            {
                throw fail((int)another.Start.Line, "a second document starts here; keep one chain in a file");
            }

            Next(); // That document's end.
        }

        return root;
    }

    private ParsingEvent Next()
    {
        try
        {
            return parser.MoveNext() ? parser.Current! : new StreamEnd();
        }
        catch (Exception problem) when (IsFromParser(problem))
        {
            var place = problem is YamlException { Start.Index: > 0 } located ? located.Start : scanner.CurrentPosition;
            int line = (int)place.Line;
            string cause = problem is YamlException ? $" ({problem.Message.TrimEnd('.')})" : "";
            throw fail(
                line,
                $"this is not valid YAML{cause}; {Mend(text.Split('\n').ElementAtOrDefault(line - 1) ?? "")}"
            );
        }
    }

    private YamlNode ReadNode(ParsingEvent start, int depth)
    {
        int line = (int)start.Start.Line,
            nodesBefore = nodes++;
        if (depth > Deepest)
        {
            throw fail(line, $"lists and mappings nest more than {Deepest} deep; check the brackets");
        }

        if (start is NodeEvent { Tag: { IsEmpty: false, Value: not "tag:yaml.org,2002:str" } tag })
        {
            throw fail(line, $"the tag {tag} means nothing in a chain; put text that starts with ! in quotes");
        }

        var node = start switch
        {
            AnchorAlias alias => Follow(alias.Value.Value, line),
            Scalar { Style: ScalarStyle.Plain, Tag.IsEmpty: true, Value: "" or "~" or "null" or "Null" or "NULL" } =>
                new(line),
            Scalar scalar => new(line, scalar.Value),
            SequenceStart => new(line, Items: ReadChildren(depth)),
            MappingStart => ReadMapping(line, depth),
            _ => throw Malformed(line),
        };
        if (nodes > MostNodes)
        {
            throw fail(
                line,
                $"the chain holds more than {MostNodes} values, counting what its aliases stand for; split it"
            );
        }

        if (start is NodeEvent { Anchor: { IsEmpty: false } anchor })
        {
            anchors[anchor.Value] = (node, nodes - nodesBefore);
        }

        return node;
    }

    private YamlNode Follow(string alias, int line)
    {
        if (++aliases > MostAliases)
        {
            throw fail(line, $"there are more than {MostAliases} aliases; use inputs for shared values");
        }

        if (!anchors.TryGetValue(alias, out var anchor))
        {
            throw fail(line, $"*{alias} is an alias with no &{alias} before it; put text that starts with * in quotes");
        }

        nodes += anchor.Size;
        return anchor.Node;
    }

    private YamlNode ReadMapping(int line, int depth)
    {
        var children = ReadChildren(depth);
        return children.Count % 2 == 0
            ? new(line, Members: [.. children.Chunk(2).Select(pair => (pair[0], pair[1]))])
            : throw Malformed(line);
    }

    private List<YamlNode> ReadChildren(int depth)
    {
        List<YamlNode> children = [];
        for (var next = Next(); next is not (SequenceEnd or MappingEnd); next = Next())
        {
            children.Add(ReadNode(next, depth + 1));
        }

        return children;
    }

    private Exception Malformed(int line) =>
        fail(line, "this is not valid YAML; check the brackets and the indentation");
}
