using GeoSarReg.Gdal;
using GeoSarReg.Imaging;
using GeoSarReg.Mapping;

namespace GeoSarReg.Sdk;

/// <summary>
/// An option that names a file to write. It is written under another name, and takes this one only if the whole run
/// succeeds.
/// </summary>
public abstract class Output
{
    /// <summary>The metadata item that says how an output was made.</summary>
    internal const string OriginKey = "GEOSARREG_PROVENANCE";

    private readonly Func<string>? stage;

    private protected Output(string? path, Func<string>? stage) => (Path, this.stage) = (path, stage);

    /// <summary>The final name; null for an output in memory. Never write to it.</summary>
    public string? Path { get; }

    /// <summary>Where to write. Files put beside it, such as sidecars, move with it.</summary>
    internal string Staged => stage!();

    /// <summary>What its format could not hold, as the end of a sentence about it.</summary>
    internal string? Loss { get; private protected set; }

    public override string ToString() => Path ?? "(in memory)";
}

/// <summary>A file of the tool's own format.</summary>
public sealed class FileOutput : Output
{
    internal FileOutput(string path, Func<string> stage)
        : base(path, stage) { }

    /// <inheritdoc cref="Output.Staged"/>
    public string StagedPath => Staged;

    /// <summary>Writes UTF-8 without a byte-order mark.</summary>
    public void Write(string text) => File.WriteAllText(Staged, text);
}

/// <summary>A folder that a tool fills with files of its own naming.</summary>
public sealed class FolderOutput : Output
{
    private readonly Func<string, Type, Output> claim;

    internal FolderOutput(string path, Func<string, Type, Output> claim)
        : base(path, null) => this.claim = claim;

    /// <summary>
    /// An output inside the folder, under the usual rules. Ask for all of them before doing any work.
    /// </summary>
    public T File<T>(string name)
        where T : Output => (T)claim(System.IO.Path.Combine(Path!, name), typeof(T));
}

/// <summary>A raster to write. A tool that has one also gets <c>--format</c> and <c>--co</c>.</summary>
public sealed class RasterOutput : Output
{
    private readonly RasterFormat format;
    private (MemoryImage Pixels, RasterLayout Layout)? value;

    internal RasterOutput(string? path, Func<string>? stage, RasterFormat format)
        : base(path, stage) => this.format = format;

    /// <summary>What was written to an output in memory.</summary>
    public Raster Value =>
        value is var (pixels, layout)
            ? new(pixels, layout)
            : throw new InvalidOperationException("No raster was written to memory.");

    /// <summary>
    /// Set it where the user may rightly ask for a blank part of an image, as when cutting it into tiles. A raster with
    /// no value then costs a warning, and is no error.
    /// </summary>
    public bool MayBeBlank { get; set; }

    /// <summary>How the raster was made, for its metadata. It replaces what a tool copied from its input.</summary>
    internal Func<string>? Origin { get; set; }

    /// <summary>Whether any pixel of the file has a value; null until it is written.</summary>
    internal bool? HasValues { get; private set; }

    /// <summary>An output for another tool to fill, through <see cref="IToolContext.Run"/>.</summary>
    public static RasterOutput InMemory() => new(null, null, new());

    /// <summary>
    /// An output for another tool to fill that may not fit in memory. It can be opened at its path until the run ends.
    /// </summary>
    public static RasterOutput InScratchFolder(IToolContext context)
    {
        string path = System.IO.Path.Combine(context.ScratchFolder, $"{Guid.NewGuid():N}.tif");
        return new(path, () => path, new());
    }

    /// <summary>Streams the raster's pixels to the output.</summary>
    /// <param name="task">What the progress bar calls it.</param>
    public void Write(Raster raster, TileScheduler scheduler, string task = "Writing")
    {
        if (Path is null)
        {
            value = (scheduler.Load(raster.Pixels, task), raster.Layout);
            return;
        }

        var pixels = new WatchedImage(raster.Pixels);
        RasterWriter.Write(Staged, new(pixels, WithOrigin(raster.Layout), raster.Name), format, scheduler, task);
        HasValues = pixels.HasValues;
        CheckPlace(raster);
    }

    /// <summary>Writes the raster's pixels under other georeferencing; bit for bit, where it is one file's.</summary>
    public void WriteAsStored(
        Raster raster,
        Georeferencing georeferencing,
        IReadOnlyDictionary<string, string> metadata,
        TileScheduler scheduler
    )
    {
        var bands = RasterBands.Known(raster);
        var stored = bands?.Stored ?? raster;
        if (Path is null || !RasterCopy.IsPossible(stored))
        {
            Write(
                new(raster.Pixels, raster.Layout with { Georeferencing = georeferencing, Metadata = metadata }),
                scheduler,
                "Copying"
            );
            return;
        }

        // Fill stays zero, and is declared. Beside a mask it cannot be, since a file has one such value for all bands.
        bool declaresFill =
            bands is { Fill: not null }
            && bands.Meanings.All(band => band.IsSignal)
            && stored.Layout.Bands.All(band => band.NoData is null);
        var copy = new Raster(
            stored.Pixels,
            WithOrigin(stored.Layout with { Georeferencing = georeferencing, Metadata = metadata })
        );
        RasterCopy.Write(Staged, copy, declaresFill ? 0 : null, format, scheduler);
        HasValues = WatchedImage.AnyValueIn(raster.Pixels);
        CheckPlace(copy);
    }

    private RasterLayout WithOrigin(RasterLayout layout) =>
        Origin is null
            ? layout
            : layout with
            {
                Metadata = new Dictionary<string, string>(layout.Metadata) { [OriginKey] = Origin() },
            };

    private void CheckPlace(Raster written)
    {
        bool isTiff = System.IO.Path.GetExtension(Path!).ToUpperInvariant() is ".TIF" or ".TIFF";
        bool holdsAnything = isTiff && format is { Driver: null, CreationOptions: null or [] };
        Loss = holdsAnything ? null : ReadBack.Loss(Staged, Path!, written);
    }
}

/// <summary>Vector layers to write, in the format of the file's extension.</summary>
public sealed class VectorOutput : Output
{
    private IReadOnlyList<Layer>? value;

    internal VectorOutput(string? path, Func<string>? stage)
        : base(path, stage) { }

    /// <inheritdoc cref="RasterOutput.Value"/>
    public VectorData Value => new(value ?? throw new InvalidOperationException("No layers were written to memory."));

    /// <inheritdoc cref="RasterOutput.InMemory"/>
    public static VectorOutput InMemory() => new(null, null);

    public void Write(params IReadOnlyList<Layer> layers)
    {
        if (Path is null)
        {
            value = layers;
            return;
        }

        VectorWriter.Write(Staged, layers);
        Loss = ReadBack.Loss(Staged, layers);
    }
}

/// <summary>A registration file to write.</summary>
public sealed class RegistrationOutput : Output
{
    private Registration? value;

    internal RegistrationOutput(string? path, Func<string>? stage)
        : base(path, stage) { }

    /// <summary>What was written.</summary>
    public Registration Value => value ?? throw new InvalidOperationException("No registration was written.");

    /// <inheritdoc cref="RasterOutput.InMemory"/>
    public static RegistrationOutput InMemory() => new(null, null);

    /// <summary>Takes the secrets out of a name before it is stored.</summary>
    internal Func<string?, string?> Hide { get; set; } = name => name;

    public void Write(Registration registration)
    {
        value = registration;
        if (Path is not null)
        {
            RegistrationFile.Write(registration, Staged, Path, Hide);
        }
    }
}
