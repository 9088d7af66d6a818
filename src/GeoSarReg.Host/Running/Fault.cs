using System.Diagnostics;
using GeoSarReg.Sdk;

namespace GeoSarReg.Host;

/// <summary>Says whose code an unexpected exception came from.</summary>
internal static class Fault
{
    private const string Key = "GeoSarReg.Plugin";

    public static bool Is(Exception problem) =>
        !UserError.Is(problem)
        && problem is not (RefusalException or OperationCanceledException or OutOfMemoryException);

    /// <summary>
    /// Notes the innermost plugin on the exception's stack, which for a product reader or a transform is not the
    /// tool's.
    /// </summary>
    public static void Attribute(Exception problem, ToolDefinition tool, PluginCatalog catalog)
    {
        if (problem.Data.Contains(Key))
        {
            return;
        }

        var plugin = new StackTrace(problem)
            .GetFrames()
            .Select(frame => frame.GetMethod()?.Module.Name)
            .SelectMany(file => catalog.Plugins.Where(each => Path.GetFileName(each.Path) == file))
            .FirstOrDefault(tool.Plugin);
        problem.Data[Key] = $"the plugin {plugin.Name} {plugin.Version} ('{plugin.Path}'), running {tool.Name}";
    }

    /// <summary>The exception's message, and whose fault it is, without the last full stop.</summary>
    public static string Describe(Exception problem) =>
        $"{problem.Message} This is a fault in {problem.Data[Key] ?? $"GeoSarReg {Origin.Release}"}, not in your data";
}
