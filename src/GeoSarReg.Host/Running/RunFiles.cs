using System.Text.Json.Nodes;
using GeoSarReg.Gdal;
using GeoSarReg.Sdk;

namespace GeoSarReg.Host;

/// <summary>
/// The files of one run: its open inputs, its scratch folder, and its outputs until they take their names.
/// </summary>
/// <param name="watch">Set for a step of a chain, which then decides what may be replaced.</param>
internal sealed class RunFiles(bool overwrite, Origin origin, RunWatch? watch) : IDisposable
{
    private readonly OutputTransaction outputs = new(overwrite);
    private readonly List<IDisposable> opened = [];
    private readonly List<(Output Output, PendingFile File)> claimed = [];
    private readonly List<string> inputNames = [];
    private readonly Lazy<DirectoryInfo> scratch = new(() => Directory.CreateTempSubdirectory("geosarreg-"));

    /// <summary>
    /// Outputs inside this folder are written in place, so that the next tool of the run can read them.
    /// </summary>
    public string ScratchFolder => scratch.Value.FullName;

    /// <summary>
    /// Opens an input on trial. The caller disposes of it. A product is only recognised, since opening it may unpack
    /// gigabytes.
    /// </summary>
    public static object Read(OptionKind kind, string text) =>
        MayBeProduct(kind) && ProductReaders.Recognise(text) ? new InputFile(text) : ReadPlain(kind, text);

    /// <summary>A folder of maps stays one, whatever products lie further down in it.</summary>
    private static object? TryOpenProduct(OptionKind kind, string path, IToolContext context)
    {
        using var maps = kind == OptionKind.RasterOrVector && Directory.Exists(path) ? VectorData.TryOpen(path) : null;
        var product = MayBeProduct(kind) && maps is null ? ProductReaders.TryOpenRaster(path, context) : null;
        return product is null || kind == OptionKind.Raster ? product : new Dataset(product);
    }

    private static bool MayBeProduct(OptionKind kind) => kind is OptionKind.Raster or OptionKind.RasterOrVector;

    private static object ReadPlain(OptionKind kind, string text) =>
        kind switch
        {
            OptionKind.Crs => Crs.Parse(text),
            OptionKind.Raster => Raster.Open(text),
            OptionKind.Vector => VectorData.Open(text),
            OptionKind.RasterOrVector => Dataset.Open(text),
            OptionKind.Registration => RegistrationFile.Read(text),
            _ => Path.Exists(text)
                ? new InputFile(text)
                : throw new InputException($"'{text}' does not exist; check the path"),
        };

    /// <summary>Throws unless GDAL can write an output of this type under this name.</summary>
    public static void CheckFormat(string path, Type type, RasterFormat format)
    {
        if (type == typeof(RasterOutput))
        {
            format.Check(path);
        }
        else if (type == typeof(VectorOutput))
        {
            VectorWriter.Check(path);
        }
    }

    /// <summary>Opens an input for the rest of the run, and protects its files.</summary>
    public object Open(OptionKind kind, string text, IToolContext context)
    {
        object value = TryOpenProduct(kind, text, context) ?? ReadPlain(kind, text);
        if (value is IDisposable disposable)
        {
            opened.Add(disposable);
        }

        foreach (string note in (value as Raster ?? (value as Dataset)?.Raster)?.Notes ?? [])
        {
            context.Warn(note);
        }

        bool isCrsCode = kind == OptionKind.Crs && !File.Exists(text);
        string[] files = isCrsCode ? [] : [.. Tiles.Split(text) ?? [text], .. FilesBehind(value)];
        outputs.Protect(files);
        inputNames.AddRange(Tiles.Split(text) ?? [text]);
        foreach (string file in files.Distinct().Where(file => !IsScratch(file)))
        {
            watch?.Reading(file);
        }

        return value;
    }

    /// <exception cref="InputException">The output cannot or may not be written there.</exception>
    public Output Claim(string path, Type type, RasterFormat format, bool keepOnRefusal)
    {
        if (GdalLibrary.IsVirtual(path))
        {
            throw new InputException($"'{path}' is not a path on disk; write to a file, or put ./ before its name");
        }

        if (type == typeof(FolderOutput))
        {
            return File.Exists(path)
                ? throw new InputException($"'{path}' is a file, and a folder is needed here")
                : new FolderOutput(path, (file, fileType) => Claim(file, fileType, format, keepOnRefusal));
        }

        CheckFormat(path, type, format);
        if (IsScratch(path))
        {
            return Create(path, type, format, () => path);
        }

        watch?.Claiming(path);
        var pending = outputs.Reserve(path, keepOnRefusal);
        var output = Create(path, type, format, pending.Stage);
        (output as RasterOutput)?.Origin = () => origin.For(path).ToJsonString(StateFile.OneLine);
        (output as RegistrationOutput)?.Hide = name => name is null ? null : Credentials.Hide(name);
        claimed.Add((output, pending));
        return output;
    }

    /// <summary>Tells of what the outputs' formats lost, and of rasters without a value.</summary>
    /// <exception cref="InputException">No raster that was written has any.</exception>
    public void Review(IToolContext context)
    {
        var rasters = claimed.Select(each => each.Output).OfType<RasterOutput>().ToLookup(output => output.HasValues);
        foreach (var empty in rasters[false])
        {
            string message =
                $"no pixel of '{empty}' has a value; check that the input has data on that ground, and what "
                + "is taken as its no-data";
            context.Warn(empty.MayBeBlank || rasters[true].Any() ? message : throw new InputException(message));
        }

        foreach (var (output, _) in claimed.Where(each => each.Output.Loss is not null))
        {
            context.Warn($"'{output}' {output.Loss}");
        }
    }

    /// <summary>Closes the inputs, and gives the outputs their provenance and their names.</summary>
    /// <param name="results">Null after a refusal.</param>
    public List<string> Commit(JsonObject? results)
    {
        CloseInputs();
        bool refused = results is null;
        List<(string Staged, string Target)> written = [];
        foreach (var (output, file) in claimed)
        {
            if ((!refused || file.KeepOnRefusal) && File.Exists(output.Staged))
            {
                Imprint.Apply(output, origin, inputNames);
                written.AddRange(file.StagedFiles());
            }
        }

        watch?.Committing(written, results);
        return outputs.Commit(refused);
    }

    public void Dispose()
    {
        CloseInputs();
        outputs.Dispose();
        if (scratch.IsValueCreated)
        {
            scratch.Value.Delete(recursive: true);
        }
    }

    private static Output Create(string path, Type type, RasterFormat format, Func<string> stage) =>
        type.Name switch
        {
            nameof(RasterOutput) => new RasterOutput(path, stage, format),
            nameof(VectorOutput) => new VectorOutput(path, stage),
            nameof(RegistrationOutput) => new RegistrationOutput(path, stage),
            _ => new FileOutput(path, stage),
        };

    /// <summary>The files that an open input reads, or that it names and the tool may open by itself.</summary>
    private static IEnumerable<string> FilesBehind(object input) =>
        input switch
        {
            Raster raster => raster.Files,
            VectorData vector => vector.Files,
            Dataset dataset => dataset.Files,
            Mapping.Registration registration => new[] { registration.Image.Path, registration.Reference }
                .OfType<string>()
                .SelectMany(name => Tiles.Split(name) ?? [name])
                .SelectMany(WithSources),
            InputFile file => WithSources(file.Path),
            _ => [],
        };

    /// <summary>A file, and if it is a VRT, the files that it points to.</summary>
    private static IEnumerable<string> WithSources(string path)
    {
        if (!DatasetName.IsVrt(path) || !File.Exists(path))
        {
            return [path];
        }

        try
        {
            using var dataset = Dataset.Open(path);
            return [path, .. dataset.Files];
        }
        catch (GdalException)
        {
            return [path];
        }
    }

    private bool IsScratch(string path) => scratch.IsValueCreated && RealPath.IsWithin(path, ScratchFolder);

    private void CloseInputs() => opened.ForEach(input => input.Dispose());
}
