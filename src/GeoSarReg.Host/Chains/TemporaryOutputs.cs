using System.Text.RegularExpressions;

namespace GeoSarReg.Host;

/// <summary>The hidden files that stand for the outputs which a chain needs and does not name.</summary>
internal sealed class TemporaryOutputs
{
    private readonly string folder;

    /// <summary>By STEP.OPTION.</summary>
    private readonly Dictionary<string, string> paths = [];

    /// <param name="folder">Null for a new one among the system's temporary files.</param>
    public TemporaryOutputs(ChainPlan plan, string? folder)
    {
        this.folder = folder ?? RealPath.Of(Path.Combine(Path.GetTempPath(), $"geosarreg-{Guid.NewGuid():N}"));
        foreach (var step in plan.Steps)
        {
            foreach (var output in step.Temporaries)
            {
                paths[step.NameOf(output)] = Path.Combine(
                    this.folder,
                    step.NameOf(output) + Extension(step.Tool, output)
                );
            }
        }
    }

    /// <summary>What the step's tool gets.</summary>
    public Dictionary<string, object[]> ArgumentsOf(PlannedStep step) => step.Filled(name => paths[name]);

    /// <summary>Whether a path, or one of GDAL's own names, leads to a temporary output.</summary>
    public bool Include(string name) => name.Contains(folder + Path.DirectorySeparatorChar, StringComparison.Ordinal);

    /// <summary>A message with every hidden file in it under the name that the chain has for it.</summary>
    public string Reword(string message)
    {
        message = Staging.WithFinalNames(message);

        // One path may be the start of another.
        foreach (var (name, path) in paths.OrderByDescending(pair => pair.Value.Length))
        {
            message = message.Replace(path, Chain.Reference(name), StringComparison.Ordinal);
        }

        return message;
    }

    public void Remove()
    {
        if (Directory.Exists(folder))
        {
            Directory.Delete(folder, recursive: true);
        }
    }

    private static string Extension(ToolDefinition tool, OptionDefinition output) =>
        output.Kind switch
        {
            OptionKind.RasterOutput => ".tif",
            OptionKind.VectorOutput => ".gpkg",
            OptionKind.RegistrationOutput => ".json",
            OptionKind.FolderOutput => "",

            // A tool that writes a file of its own may choose the format by the extension, so that of its example is
            // taken.
            _ when Regex.Match(tool.Declaration.Example, $@"--{output.Name} \S*(\.\w+)") is { Success: true } example =>
                example.Groups[1].Value,
            _ => output.Name == "report" ? ".html" : ".csv",
        };
}
