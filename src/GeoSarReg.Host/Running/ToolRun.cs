using System.Collections.Concurrent;
using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using GeoSarReg.Imaging;
using GeoSarReg.Sdk;

namespace GeoSarReg.Host;

/// <summary>
/// One run of a tool and of the tools that it calls: their context, their open inputs and their pending outputs.
/// </summary>
internal sealed class ToolRun(PluginCatalog catalog, RunSettings settings, Origin origin, RunWatch? watch)
    : IToolContext,
        IDisposable
{
    /// <summary>Deeper than any real nesting, and shallow enough to stop a tool that calls itself.</summary>
    private const int DeepestCall = 16;

    private static readonly JsonSerializerOptions ResultFormat = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.KebabCaseLower), new FiniteNumbers() },
    };

    private readonly RunFiles files = new(settings.Overwrite, origin, watch);
    private readonly List<string> warnings = [];
    private readonly ConcurrentDictionary<string, bool> said = [];
    private int depth;

    public TileScheduler Scheduler => settings.Scheduler;

    public string CommandLine => Arguments.CommandLine(origin.Tool.Name, origin.Given);

    public IReadOnlyList<ToolSummary> Tools =>
        [
            .. catalog.Tools.Select(tool => new ToolSummary(
                tool.Declaration,
                [.. tool.Options.Select(option => option.Name)]
            )),
        ];

    public string ScratchFolder => files.ScratchFolder;

    public void Inform(string message)
    {
        if (IsNew(message))
        {
            settings.Inform(Reworded(Advice.For(origin.Tool, message)));
        }
    }

    public void Trace(string message) => settings.Trace(Reworded(message));

    public void Warn(string message)
    {
        if (!IsNew(message))
        {
            return;
        }

        string warning = Reworded(Advice.For(origin.Tool, message));
        lock (warnings)
        {
            warnings.Add(warning);
        }

        settings.Warn(warning);
    }

    public JsonObject Run(string tool, object arguments) =>
        Enter(tool, definition =>
            ToJson(definition.Tool.Run(new OptionBinder(files, this).Bind(definition, arguments), this))
        );

    public TResult Send<TResult>(IToolRequest<TResult> request) =>
        Enter(request.Tool, definition => Answer(definition, request));

    /// <summary>Runs the outermost tool, and gives the outputs their names.</summary>
    public JsonObject Complete(string tool, object arguments)
    {
        try
        {
            var results = Run(tool, arguments);
            files.Review(this);
            return Finish(results, refused: false);
        }
        catch (InputException problem) when (Advice.For(origin.Tool, problem.Message) != problem.Message)
        {
            throw new InputException(Advice.For(origin.Tool, problem.Message), problem);
        }
        catch (RefusalException refusal)
        {
            throw new RefusalException(refusal.Message, Finish(ToJson(refusal.Results), refused: true))
            {
                Evidence = refusal.Evidence,
            };
        }
    }

    public void Dispose() => files.Dispose();

    private static JsonObject ToJson(object? results) =>
        results as JsonObject ?? JsonSerializer.SerializeToNode(results, ResultFormat) as JsonObject ?? [];

    private T Enter<T>(string tool, Func<ToolDefinition, T> run)
    {
        var definition = catalog[tool];
        watch?.Reading(Path.GetDirectoryName(definition.Plugin.Path)!);
        Scheduler.Cancellation.ThrowIfCancellationRequested();
        if (depth >= DeepestCall)
        {
            throw new InvalidOperationException($"Tools call each other more than {DeepestCall} deep, at '{tool}'.");
        }

        depth++;
        try
        {
            return run(definition);
        }
        catch (Exception problem) when (Fault.Is(problem))
        {
            Fault.Attribute(problem, definition, catalog);
            throw;
        }
        finally
        {
            depth--;
        }
    }

    private TResult Answer<TResult>(ToolDefinition definition, IToolRequest<TResult> request)
    {
        var handler = typeof(IRequestHandler<,>).MakeGenericType(request.GetType(), typeof(TResult));
        if (!handler.IsInstanceOfType(definition.Tool))
        {
            throw new InputException(
                $"the tool '{definition.Name}' of {definition.Plugin.Name} does not answer a "
                    + $"{request.GetType().Name}; update that plugin"
            );
        }

        var handle = handler.GetMethods().Single();
        return (TResult)handle.Invoke(definition.Tool, BindingFlags.DoNotWrapExceptions, null, [request, this], null)!;
    }

    /// <summary>Nested tools read the same inputs, and would each say the same of them.</summary>
    private bool IsNew(string message) => said.TryAdd(message, true);

    private string Reworded(string message) => watch?.Reword(message) ?? message;

    private JsonObject Finish(JsonObject results, bool refused)
    {
        Scheduler.Cancellation.ThrowIfCancellationRequested();

        // The files are known last, and shown before the warnings.
        results["files"] = new JsonArray();
        results["warnings"] = warnings.ToJsonArray();
        results["files"] = files.Commit(refused ? null : results).ToJsonArray();
        return results;
    }

    /// <summary>JSON has no NaN or infinity, so such a result is null.</summary>
    private sealed class FiniteNumbers : JsonConverter<double>
    {
        public override double Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            reader.GetDouble();

        public override void Write(Utf8JsonWriter writer, double value, JsonSerializerOptions options)
        {
            if (double.IsFinite(value))
            {
                writer.WriteNumberValue(value);
            }
            else
            {
                writer.WriteNullValue();
            }
        }
    }
}
