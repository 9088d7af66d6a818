using System.Reflection;
using GeoSarReg.Mapping;
using GeoSarReg.Sdk;
using McMaster.NETCore.Plugins.Loader;

namespace GeoSarReg.Host;

/// <summary>A plugin that was loaded.</summary>
public sealed record Plugin(string Name, string Version, string Path);

/// <summary>The tools of all plugins found. A plugin is a folder that holds an assembly of the same name.</summary>
/// <remarks>
/// A plugin that cannot be used gives one line in <see cref="Problems"/> and leaves the others working.
/// </remarks>
public sealed class PluginCatalog
{
    private const string Variable = "GEOSARREG_PLUGINS";

    private readonly Dictionary<string, ToolDefinition> tools = new(StringComparer.Ordinal);
    private readonly List<Plugin> plugins = [];
    private readonly List<string> problems = [];

    /// <summary>Loads the plugins in these folders, in order. Each may be a plugin itself or hold several.</summary>
    public PluginCatalog(IEnumerable<string> folders)
    {
        foreach (
            string path in folders.Where(Directory.Exists).Select(Path.GetFullPath).SelectMany(Assemblies).Distinct()
        )
        {
            Load(path);
        }

        Tools = [.. tools.Values.OrderBy(tool => tool.Name, StringComparer.Ordinal)];
    }

    /// <summary>Where a user drops plugins.</summary>
    public static string UserFolder =>
        Path.Combine(
            Environment.GetFolderPath(
                Environment.SpecialFolder.LocalApplicationData,
                Environment.SpecialFolderOption.DoNotVerify
            ),
            "geosarreg",
            "plugins"
        );

    /// <summary>
    /// The built-in plugins, the user's folder and those in GEOSARREG_PLUGINS. Never the working directory.
    /// </summary>
    public static IReadOnlyList<string> DefaultFolders =>
        [
            Path.Combine(AppContext.BaseDirectory, "plugins"),
            .. Path.IsPathRooted(UserFolder) ? [UserFolder] : Array.Empty<string>(),
            .. (Environment.GetEnvironmentVariable(Variable) ?? "").Split(
                Path.PathSeparator,
                StringSplitOptions.RemoveEmptyEntries
            ),
        ];

    /// <summary>In alphabetical order.</summary>
    public IReadOnlyCollection<ToolDefinition> Tools { get; }

    public IReadOnlyList<Plugin> Plugins => plugins;

    public IReadOnlyList<string> Problems => problems;

    /// <exception cref="InputException">There is no such tool.</exception>
    public ToolDefinition this[string name] => Find(name) ?? throw NoSuchTool(name);

    /// <summary>Whether a folder that exists is a plugin or holds one.</summary>
    internal static bool HoldsPlugins(string folder) => Assemblies(Path.GetFullPath(folder)).Any();

    internal ToolDefinition? Find(string name) => tools.GetValueOrDefault(name);

    internal InputException NoSuchTool(string name)
    {
        string hint = Names.Suggestion(name, tools.Keys);
        return new($"there is no tool '{name}'{(hint == "" ? "; `geosarreg list` shows them" : hint)}");
    }

    private static IEnumerable<string> Assemblies(string folder) =>
        Directory
            .GetDirectories(folder)
            .Order(StringComparer.Ordinal)
            .Prepend(folder)
            .Select(plugin =>
                Path.Combine(plugin, Path.GetFileName(Path.TrimEndingDirectorySeparator(plugin)) + ".dll")
            )
            .Where(File.Exists);

    /// <summary>The loader would hide a mismatch as "no types found", so the version is checked first.</summary>
    private static void CheckSdkVersion(Assembly plugin)
    {
        var ours = typeof(Tool).Assembly.GetName();
        var theirs = Array.Find(plugin.GetReferencedAssemblies(), reference => reference.Name == ours.Name)
            ?? throw new InvalidOperationException($"it does not reference {ours.Name}");
        if (theirs.Version > ours.Version)
        {
            throw new InvalidOperationException(
                $"it needs GeoSarReg {theirs.Version!.ToString(3)} and this is {ours.Version!.ToString(3)}; "
                    + "upgrade GeoSarReg"
            );
        }
    }

    /// <summary>
    /// PluginLoader would also parse every runtimeconfig.json for probing paths, which is slow, and no plugin folder
    /// needs them.
    /// </summary>
    private static Assembly LoadAssembly(string path) =>
        new AssemblyLoadContextBuilder()
            .SetMainAssemblyPath(path)
            .IsLazyLoaded(true)
            .PreferDefaultLoadContextAssembly(typeof(Tool).Assembly.GetName())
            .Build()
            .LoadFromAssemblyPath(path);

    /// <summary>Hands on the types that have an attribute, and says how many there are.</summary>
    private static int Declare<TAttribute>(Type[] types, Action<Type> add)
        where TAttribute : Attribute
    {
        var declared = Array.FindAll(types, type => type.IsDefined(typeof(TAttribute)));
        Array.ForEach(declared, add);
        return declared.Length;
    }

    private void Load(string path)
    {
        try
        {
            var assembly = LoadAssembly(path);
            CheckSdkVersion(assembly);
            var version = assembly.GetName().Version;
            var plugin = new Plugin(Path.GetFileNameWithoutExtension(path), version?.ToString(3) ?? "", path);

            // Our own plugins of this release are tested, so a run reads the options of only the tools that it uses.
            bool isOurs =
                plugin.Name.StartsWith("GeoSarReg.", StringComparison.Ordinal)
                && version == typeof(Tool).Assembly.GetName().Version
                && path.StartsWith(AppContext.BaseDirectory, StringComparison.Ordinal);
            var types = assembly.GetTypes();
            var toolTypes = types.Where(type => type.IsDefined(typeof(ToolAttribute)));
            List<ToolDefinition> found = [.. toolTypes.Select(type => new ToolDefinition(type, plugin, isOurs))];
            int others =
                Declare<TransformTypeAttribute>(types, TransformTypes.Add)
                + Declare<SensorModelTypeAttribute>(types, SensorModelJson.Add)
                + Declare<ProductReaderAttribute>(types, ProductReaders.Add);
            Add(plugin, found);
            if (found.Count + others == 0)
            {
                problems.Add($"plugin '{plugin.Path}' declares no tools");
            }
        }
        catch (Exception problem) when (problem is not OutOfMemoryException)
        {
            var cause = (problem as ReflectionTypeLoadException)?.LoaderExceptions.FirstOrDefault()
                ?? problem.GetBaseException();
            problems.Add($"plugin '{path}' is skipped: {cause.Message.ReplaceLineEndings(" ").Trim()}");
        }
    }

    /// <summary>Of two tools with one name, the first stays.</summary>
    private void Add(Plugin plugin, List<ToolDefinition> found)
    {
        List<string> clashes = [];
        foreach (var tool in found)
        {
            if (!tools.TryAdd(tool.Name, tool))
            {
                clashes.Add($"'{tool.Name}' already comes from {tools[tool.Name].Plugin.Name}");
            }
        }

        plugins.Add(plugin);
        if (clashes.Count > 0)
        {
            problems.Add($"plugin '{plugin.Path}' is partly skipped: {string.Join(", ", clashes)}");
        }
    }
}
