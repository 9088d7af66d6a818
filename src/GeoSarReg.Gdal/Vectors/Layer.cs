using GeoSarReg.Mapping;
using NetTopologySuite.Geometries;

namespace GeoSarReg.Gdal;

/// <summary>A geometry with its attributes, each a string, a long or a double. Null attributes are absent.</summary>
public sealed record Feature(Geometry Geometry, IReadOnlyDictionary<string, object> Attributes)
{
    /// <summary>Makes a feature from name and value pairs.</summary>
    public Feature(Geometry geometry, params (string Name, object Value)[] attributes)
        : this(
            geometry,
            attributes.ToDictionary(pair => pair.Name, pair => pair.Value, StringComparer.OrdinalIgnoreCase)
        ) { }
}

/// <summary>Features in one coordinate system: a layer of a file, read on demand, or a list in memory.</summary>
public sealed class Layer
{
    private readonly Func<Box?, IEnumerable<Feature>> read;
    private readonly Lazy<Box> extent;

    /// <summary>A layer in memory.</summary>
    public Layer(string name, Crs? crs, IReadOnlyList<Feature> features)
        : this(name, crs, filter => features.Where(feature => filter?.Overlaps(Around(feature)) ?? true), null) { }

    /// <param name="extent">Null to find it by reading every feature.</param>
    internal Layer(string name, Crs? crs, Func<Box?, IEnumerable<Feature>> read, Func<Box>? extent)
    {
        (Name, Crs, this.read) = (name, crs, read);
        this.extent = new(extent ?? AroundAll);

        Box AroundAll() => read(null).Aggregate(Box.Empty, (box, feature) => box.Union(Around(feature)));
    }

    public string Name { get; }

    public Crs? Crs { get; }

    /// <summary>The box around all features, empty when there are none.</summary>
    public Box Extent => extent.Value;

    /// <summary>
    /// The features that touch <paramref name="filter"/>, and perhaps some whose boxes do; or all. Curves are
    /// straightened, heights dropped, and empty geometries skipped.
    /// </summary>
    /// <remarks>A file's layers share one cursor: finish one enumeration before starting another.</remarks>
    public IEnumerable<Feature> Read(Box? filter = null) => read(filter);

    private static Box Around(Feature feature) =>
        feature.Geometry.EnvelopeInternal is { IsNull: false } box
            ? new(box.MinX, box.MinY, box.MaxX, box.MaxY)
            : Box.Empty;
}
