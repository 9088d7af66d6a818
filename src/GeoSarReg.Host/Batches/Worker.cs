using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using GeoSarReg.Sdk;

namespace GeoSarReg.Host;

/// <summary>
/// The process that runs one scene, so that not even a crash in native code reaches the others: how it is started, and
/// what it does.
/// </summary>
internal static class Worker
{
    /// <summary>The command, which still lacks --scene and --threads.</summary>
    public static string[] Command(Batch batch, RunSettings settings, PluginCatalog catalog)
    {
        List<string> words =
        [
            .. batch.Program ?? Program(),
            "batch",
            "--verbose",
            "--memory",
            $"{Math.Max(16, settings.Scheduler.MemoryBytes >> 20)}",
        ];
        foreach (string folder in ExtraPlugins(catalog))
        {
            words.AddRange("--plugins", folder);
        }

        if (settings.Overwrite)
        {
            words.Add("--overwrite");
        }

        if (batch.Force)
        {
            words.Add("--force");
        }

        return [.. words];
    }

    /// <summary>Runs a scene and stores how it ended. A cancelled one stores nothing.</summary>
    public static JsonObject Run(string sceneFile, PluginCatalog catalog, RunSettings settings, bool force)
    {
        var clock = Stopwatch.StartNew();
        var (state, id) = BatchState.Around(sceneFile);
        var scene = state.ReadScene(id);
        try
        {
            var plan = ChainPlanner.Plan(BatchWork.Open(scene.Work, catalog), scene.Values, catalog);
            var run = new ChainRun(catalog, plan, settings);
            var results = run.Run(force);
            state.Write(id, SceneResult.OfSuccess(plan, [.. run.Records], results, Seconds()));
            return results;
        }
        catch (Exception problem) when (problem is not OperationCanceledException)
        {
            state.Write(id, Failure(problem) with { Seconds = Seconds() });
            throw;
        }

        double Seconds() => Math.Round(clock.Elapsed.TotalSeconds, 2);
    }

    private static SceneResult Failure(Exception problem) =>
        problem switch
        {
            RefusalException refusal => new(
                SceneStatus.Refused,
                refusal.Message,
                Results: refusal.Results as JsonObject
            ),
            OutOfMemoryException => new(SceneStatus.Error, "there is not enough memory; lower --jobs or --memory"),
            _ when UserError.Is(problem) => new(SceneStatus.Error, problem.Message),
            _ => new(SceneStatus.Fault, $"{Fault.Describe(problem)}; please report it with the scene's log."),
        };

    /// <summary>The folders of the plugins that a worker would not find by itself.</summary>
    private static IEnumerable<string> ExtraPlugins(PluginCatalog catalog)
    {
        var usual = PluginCatalog
            .DefaultFolders.Select(Path.GetFullPath)
            .Select(Path.TrimEndingDirectorySeparator)
            .ToHashSet(RealPath.Comparer);
        return catalog
            .Plugins.Select(plugin => Path.GetDirectoryName(plugin.Path)!)
            .Where(folder => !usual.Contains(folder) && !usual.Contains(Path.GetDirectoryName(folder)!));
    }

    /// <summary>The command line beside this library, on the .NET that is running; else the one on the PATH.</summary>
    private static string[] Program()
    {
        string own = Path.Combine(AppContext.BaseDirectory, "geosarreg.dll");
        if (!File.Exists(own))
        {
            return ["geosarreg"];
        }

        // A download that carries its own .NET has no dotnet command.
        if (RuntimeEnvironment.GetRuntimeDirectory() == AppContext.BaseDirectory)
        {
            return [Path.ChangeExtension(own, OperatingSystem.IsWindows() ? ".exe" : null)];
        }

        string dotnet = Path.GetFullPath(
            OperatingSystem.IsWindows() ? "../../../dotnet.exe" : "../../../dotnet",
            RuntimeEnvironment.GetRuntimeDirectory()
        );
        return [File.Exists(dotnet) ? dotnet : "dotnet", own];
    }
}
