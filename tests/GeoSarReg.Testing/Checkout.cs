using System.Reflection;
using GeoSarReg.Host;

namespace GeoSarReg.Testing;

/// <summary>Where things are in this checkout.</summary>
public static class Checkout
{
    private static readonly Lazy<ToolHost> BuiltIn = new(() => new(new([Path.Combine(Application, "plugins")])));

    public static string Root => Metadata("Root");

    /// <summary>The folder of the built command line, with the built-in plugins under it.</summary>
    public static string Application => Metadata("Application");

    /// <summary>
    /// The folder of a third party's plugin, for test projects that reference tests/ExamplePlugin to have it built.
    /// </summary>
    public static string ExamplePlugin =>
        Path.GetFullPath($"../../ExamplePlugin/{Path.GetFileName(Application)}/ExamplePlugin", Application);

    /// <summary>A host with the built-in plugins only, loaded as the command line loads them.</summary>
    public static ToolHost Host => BuiltIn.Value;

    private static string Metadata(string key) =>
        typeof(Checkout)
            .Assembly.GetCustomAttributes<AssemblyMetadataAttribute>()
            .Single(item => item.Key == key)
            .Value!;
}
