using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;

namespace GeoSarReg.Host.Tests;

/// <summary>The direction of references in docs/architecture.md, read from the compiled assemblies.</summary>
public class ReferenceRulesTests
{
    private static readonly string[] Layers =
    [
        "GeoSarReg.Imaging",
        "GeoSarReg.Mapping",
        "GeoSarReg.Gdal",
        "GeoSarReg.Sdk",
        "GeoSarReg.Host",
    ];

    [Theory]
    [InlineData("GeoSarReg.Imaging", 0)]
    [InlineData("GeoSarReg.Mapping", 0)]
    [InlineData("GeoSarReg.Gdal", 2)]
    [InlineData("GeoSarReg.Sdk", 3)]
    [InlineData("GeoSarReg.Host", 4)]
    [InlineData("geosarreg", 5)]
    public void A_part_references_only_those_below_it(string name, int below) =>
        Check(Path.Combine(Checkout.Application, $"{name}.dll"), below);

    [Fact]
    public void Every_plugin_loads_and_sees_only_the_sdk()
    {
        Assert.Empty(Checkout.Host.Catalog.Problems);
        Assert.Equal(
            Directory.GetFiles(Path.Combine(Checkout.Root, "plugins"), "*.csproj", SearchOption.AllDirectories).Length,
            Checkout.Host.Catalog.Plugins.Count
        );
        Assert.All(Checkout.Host.Catalog.Plugins, plugin => Check(plugin.Path, below: 4));
    }

    private static void Check(string path, int below)
    {
        using var file = new PEReader(File.OpenRead(path));
        var metadata = file.GetMetadataReader();
        var references = metadata.AssemblyReferences.Select(handle =>
            metadata.GetString(metadata.GetAssemblyReference(handle).Name)
        );
        var types = metadata.TypeReferences.Select(handle =>
            metadata.GetString(metadata.GetTypeReference(handle).Name)
        );
        var imports = metadata
            .MethodDefinitions.Select(handle => metadata.GetMethodDefinition(handle).GetImport().Module)
            .Where(module => !module.IsNil);

        Assert.Empty(
            references
                .Where(name => name.StartsWith("GeoSarReg", StringComparison.OrdinalIgnoreCase))
                .Except(Layers[..below])
        );
        Assert.Equal(
            Path.GetFileName(path) == "GeoSarReg.Gdal.dll",
            imports.Any(module => metadata.GetString(metadata.GetModuleReference(module).Name) == "gdal")
        );
        Assert.Empty(types.Intersect(below == 0 ? ["File", "FileStream", "Directory"] : []));
    }
}
