using System.Text.Json.Nodes;
using GeoSarReg.Sdk;

namespace GeoSarReg.Host;

/// <summary>Runs tools by name. This is GeoSarReg as a library.</summary>
public sealed class ToolHost(PluginCatalog catalog)
{
    /// <summary>A host with the plugins of <see cref="PluginCatalog.DefaultFolders"/>.</summary>
    public ToolHost()
        : this(new(PluginCatalog.DefaultFolders)) { }

    public PluginCatalog Catalog => catalog;

    /// <summary>Runs a tool, and returns its results. Its outputs appear together and whole, or not at all.</summary>
    /// <inheritdoc cref="IToolContext.Run" path="/param"/>
    /// <exception cref="InputException">An option or a file is at fault.</exception>
    /// <exception cref="RefusalException">
    /// There is no reliable answer. Its results are a <see cref="JsonObject"/>.
    /// </exception>
    /// <exception cref="OperationCanceledException">The scheduler's token was cancelled.</exception>
    public JsonObject Run(string tool, object arguments, RunSettings? settings = null) =>
        UserError.Guard(() =>
        {
            using var run = new ToolRun(
                catalog,
                settings ?? new(),
                new Origin(catalog[tool], Arguments.Flatten(arguments)),
                watch: null
            );
            return run.Complete(tool, arguments);
        });

    /// <summary>
    /// Checks a whole chain, and runs the steps whose options, inputs or outputs changed since its last run.
    /// </summary>
    /// <remarks>Returns each step's status and results.</remarks>
    /// <param name="chain">The path of a chain file.</param>
    /// <param name="inputs">
    /// Values for the chain's inputs, as an anonymous object or a dictionary. Relative paths start from the working
    /// directory.
    /// </param>
    /// <param name="force">Run every step, changed or not.</param>
    /// <param name="dryRun">Only check, and say which steps would run.</param>
    /// <inheritdoc cref="Run" path="/exception"/>
    public JsonObject RunChain(
        string chain,
        object? inputs = null,
        RunSettings? settings = null,
        bool force = false,
        bool dryRun = false
    ) =>
        UserError.Guard(() =>
        {
            var plan = ChainPlanner.Plan(Chain.Open(chain), Value.From(inputs), catalog);
            var run = new ChainRun(catalog, plan, settings ?? new());
            return dryRun ? run.Preview(force) : run.Run(force);
        });

    /// <summary>Runs the scenes of a batch that are not done, and writes its summary.</summary>
    /// <remarks>A scene that fails throws nothing: see each scene's status, or the batch's.</remarks>
    /// <exception cref="InputException">The batch as a whole is at fault.</exception>
    /// <exception cref="OperationCanceledException">
    /// The scheduler's token was cancelled. The same call goes on from there.
    /// </exception>
    public JsonObject RunBatch(Batch batch, RunSettings? settings = null) =>
        UserError.Guard(() => new BatchRun(catalog, batch, settings ?? new()).Run());
}
