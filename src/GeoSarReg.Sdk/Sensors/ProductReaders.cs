using System.Reflection;
using GeoSarReg.Gdal;

namespace GeoSarReg.Sdk;

/// <summary>
/// The readers of the plugins that were loaded in this process, and the way to open a product with them.
/// </summary>
public static class ProductReaders
{
    private static readonly Lock Gate = new();
    private static (string Format, Type Type, Lazy<ProductReader> Reader)[] known = [];

    /// <summary>In the order in which they are asked.</summary>
    public static IReadOnlyList<string> Formats => [.. known.Select(each => each.Format)];

    /// <summary>
    /// The host does it for every plugin that it loads. Of two readers that recognise a file, the first stays.
    /// </summary>
    /// <exception cref="ArgumentException">It is no reader with a <see cref="ProductReaderAttribute"/>.</exception>
    public static void Add(Type type)
    {
        var declaration = type.GetCustomAttribute<ProductReaderAttribute>();
        if (
            declaration is null
            || type.IsAbstract
            || !type.IsSubclassOf(typeof(ProductReader))
            || type.GetConstructor([]) is null
        )
        {
            throw new ArgumentException(
                $"{type.Name} must derive from ProductReader, and have a ProductReader attribute and a "
                    + "constructor without parameters."
            );
        }

        lock (Gate)
        {
            // A plugin that is loaded again takes its own place, so that its models are of the types last declared.
            int place = Array.FindIndex(known, each => each.Type.AssemblyQualifiedName == type.AssemblyQualifiedName);
            (string, Type, Lazy<ProductReader>) entry = (
                declaration.Format,
                type,
                new(() => (ProductReader)Activator.CreateInstance(type)!)
            );
            known = place < 0 ? [.. known, entry] : [.. known[..place], entry, .. known[(place + 1)..]];
        }
    }

    /// <summary>Opens a product by its main file, its folder or its zip. Null when the path is none.</summary>
    /// <exception cref="InputException">It is a product that cannot be read.</exception>
    public static SarProduct? TryOpen(string path, ProductOptions options, IToolContext context)
    {
        var store = ProductStore.TryOpen(path, context);
        SarProduct? product = null;
        try
        {
            product = store is null ? null : Read(store, options, context);
            return product;
        }
        finally
        {
            if (product is null)
            {
                store?.Dispose();
            }
        }
    }

    /// <summary>
    /// A product's image as it is stored, with its sensor model in its metadata; or else whatever GDAL makes of the
    /// path.
    /// </summary>
    public static Raster OpenRaster(string path, IToolContext context) =>
        TryOpenRaster(path, context) ?? Raster.Open(path);

    internal static Raster? TryOpenRaster(string path, IToolContext context)
    {
        var product = TryOpen(path, new(), context);
        try
        {
            return product?.Stored().Owning(product, product.Files);
        }
        catch
        {
            product?.Dispose();
            throw;
        }
    }

    /// <summary>Whether a reader recognises the path. Nothing more is read.</summary>
    internal static bool Recognise(string path)
    {
        using var store = ProductStore.TryOpen(path, context: null);
        return store is not null && Find(store) is not null;
    }

    private static SarProduct? Read(ProductStore store, ProductOptions options, IToolContext context)
    {
        if (Find(store) is not var (format, reader, file))
        {
            return null;
        }

        store.Format = format;
        try
        {
            return reader.Read(file, options, context) is { } description
                ? new(description, file, options, context)
                : null;
        }
        catch (ArgumentException problem)
        {
            throw file.Fault($"is damaged: {problem.Message}", problem);
        }
    }

    /// <summary>The one main file that lies least deep.</summary>
    private static (string Format, ProductReader Reader, ProductFile File)? Find(ProductStore store)
    {
        foreach (var level in store.Candidates())
        {
            List<(string Format, ProductReader Reader, ProductFile File)> found = [];
            foreach (var file in level)
            {
                var (format, _, reader) = Array.Find(known, each => each.Reader.Value.Recognises(file));
                if (reader is not null)
                {
                    found.Add((format, reader.Value, file));
                }
            }

            if (found.Count > 0)
            {
                return found is [var only]
                    ? only
                    : throw new InputException(
                        $"'{store.Name}' holds {found.Count} products; give one of them, such as '{found[0].File}'"
                    );
            }
        }

        return null;
    }
}
