using GeoSarReg.Gdal;
using GeoSarReg.Sdk;

namespace GeoSarReg.Host;

/// <summary>
/// An option of a step, on the line that sets it. It checks a value as far as that can be done without opening a
/// dataset.
/// </summary>
internal sealed record StepOption(PlannedStep Step, OptionDefinition Option, int Line)
{
    /// <summary>What Linux takes.</summary>
    private const int LongestPath = 4096;

    /// <summary>
    /// Notes in the step which file the value reads or writes, and returns the text that the tool gets.
    /// </summary>
    /// <exception cref="InputException">The option cannot take this value.</exception>
    public string Accept(Value value)
    {
        if (PlannedStep.HasTemporary(value.Text))
        {
            return Option.IsInput
                ? value.Text
                : throw new InputException(
                    $"'{Option.Name}' cannot take a temporary output, which is removed at the end; name that output"
                );
        }

        if (Option.IsPlain)
        {
            Option.Parse(value.Text);
            return value.Text;
        }

        if (Option.Kind == OptionKind.Crs && !NamesFile(value))
        {
            _ = Crs.Parse(value.Text);
            return value.Text;
        }

        if (value.Text.Length > LongestPath)
        {
            throw new InputException(
                $"'{Option.Name}' has more than {LongestPath} characters, too many for a path; check it"
            );
        }

        string path = DatasetName.Resolve(value.Text, value.Folder);
        if (Option.IsOutput)
        {
            AddOutput(path, value.Text);
        }
        else if (DatasetName.OnDisk(path) is { } file)
        {
            Step.Reads.Add((RealPath.Of(file), Line));
        }

        return path;
    }

    private static bool NamesFile(Value value) =>
        value.Text.Length <= LongestPath && File.Exists(DatasetName.Resolve(value.Text, value.Folder));

    private void AddOutput(string path, string typed)
    {
        string real = RealPath.Of(path);
        bool isFolder = Option.Kind == OptionKind.FolderOutput;
        bool isOtherKind = isFolder ? File.Exists(real) : Directory.Exists(real) || Path.EndsInDirectorySeparator(path);
        if (isOtherKind || GdalLibrary.IsVirtual(path))
        {
            throw new InputException(
                $"'{Option.Name}' must name a {(isFolder ? "folder" : "file")} on disk, and '{typed}' is none"
            );
        }

        RunFiles.CheckFormat(
            path,
            Option.ValueType,
            new(Step.Arguments.GetValueOrDefault("format")?[0], Step.Arguments.GetValueOrDefault("co"))
        );
        Step.Named.Add(new(real, isFolder, Line));
    }
}
