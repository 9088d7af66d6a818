using System.Text.RegularExpressions;

namespace GeoSarReg.Products;

/// <summary>
/// The commands that go on from a refusal, as words. They keep the options of the run that was refused.
/// </summary>
internal sealed partial class NextCommands
{
    /// <summary>Clicked pairs say where and how the image lies, so these would at best repeat them.</summary>
    private static readonly string[] ReplacedByPairs =
    [
        "--initial",
        "--near",
        "--rotation",
        "--mirror",
        "--scale-range",
        "--search-radius",
        "--ignore-georeferencing",
        "--method",
        "--method-option",
    ];

    private static readonly string[] SharedWithGeocode =
    [
        "--input",
        "--output",
        "--crs",
        "--resolution",
        "--like",
        "--resampling",
        "--format",
        "--co",
    ];

    private readonly (string Name, string Value)[] options;
    private readonly string stem;

    public NextCommands(string? refused, string imageName, string referenceName)
    {
        stem = Path.GetFileNameWithoutExtension(Path.TrimEndingDirectorySeparator(imageName));
        options =
            Words(refused ?? "") is ["geosarreg", "register", .. var rest] && rest.Length % 2 == 0
                ? [.. rest.Chunk(2).Select(pair => (pair[0], pair[1]))]
                : [("--input", imageName), ("--reference", referenceName), ("--output", $"{stem}-placed.tif")];
    }

    public string PairsFile => $"{stem}-pairs.points";

    /// <summary>Registers from clicked pairs. Their file is to be added as the last word.</summary>
    public string[] WithPairs() => [.. Register(except: ReplacedByPairs), "--initial"];

    /// <summary>Geocodes the rejected candidate, after saving it if the refused run did not.</summary>
    public string[][] TakingCandidate()
    {
        string? saved = Array.Find(options, option => option.Name == "--candidate").Value;
        string candidate = saved ?? $"{stem}-candidate.json";
        var shared = options.Where(option => SharedWithGeocode.Contains(option.Name));
        string[] geocode = ["geosarreg", "geocode", .. Flat(shared), "--accept-candidate", candidate];
        return saved is null
            ?
            [
                [.. Register(except: []), "--candidate", candidate],
                geocode,
            ]
            : [geocode];
    }

    private static IEnumerable<string> Flat(IEnumerable<(string Name, string Value)> options) =>
        options.SelectMany(option => new[] { option.Name, option.Value });

    /// <summary>Undoes the quoting of <see cref="IToolContext.CommandLine"/>, which is a POSIX shell's.</summary>
    private static string[] Words(string command) =>
        [
            .. Word()
                .Matches(command)
                .Select(word => string.Concat(word.Groups["part"].Captures.Select(part => part.Value))),
        ];

    [GeneratedRegex(@"(?:'(?<part>[^']*)'|\\(?<part>')|(?<part>[^\s'\\]+))+")]
    private static partial Regex Word();

    /// <summary>
    /// The refused run left its report and its candidate, which the next one must be allowed to replace.
    /// </summary>
    private string[] Register(string[] except) =>
        ["geosarreg", "register", .. Flat(options.Where(option => !except.Contains(option.Name))), "--overwrite"];
}
