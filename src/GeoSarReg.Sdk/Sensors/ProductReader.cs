namespace GeoSarReg.Sdk;

/// <summary>Declares a <see cref="ProductReader"/>, so that the host finds it.</summary>
/// <param name="format">What messages call the format, such as TerraSAR-X.</param>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
public sealed class ProductReaderAttribute(string format) : Attribute
{
    public string Format => format;
}

/// <summary>
/// Reads one vendor's format. Every tool then takes such a product wherever it takes a raster, with its sensor model
/// and with no copy of its pixels. docs/readers.md has an example.
/// </summary>
/// <remarks>One instance serves all runs, so it keeps no state.</remarks>
public abstract class ProductReader
{
    /// <summary>
    /// Whether this is the main file of such a product. It is asked of every raster input, and of the files in a folder
    /// or a zip, so it should look at the name first, and then only at the head.
    /// </summary>
    public abstract bool Recognises(ProductFile file);

    /// <summary>
    /// Reads the metadata, and no pixels. Null leaves the file to GDAL, as suits a product that is already on a map
    /// grid.
    /// </summary>
    /// <exception cref="InputException">
    /// See <see cref="ProductFile.Fault"/> and <see cref="ProductFile.Unsupported"/>.
    /// </exception>
    /// <exception cref="ArgumentException">
    /// A sensor model's constructor refused the values. The user is told that the product is damaged.
    /// </exception>
    public abstract ProductDescription? Read(ProductFile file, ProductOptions options, IToolContext context);
}
