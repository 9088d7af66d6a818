using NetTopologySuite.Geometries;

namespace GeoSarReg.MapMatching;

/// <summary>Reads the vector files that a detector made from an image, in its pixels.</summary>
internal static class ImageVectors
{
    public static IEnumerable<(MapFeature Feature, Transform ToPixels)> Read(
        IEnumerable<VectorData> files,
        Raster? image,
        bool inPixels,
        IToolContext context
    )
    {
        foreach (var file in files.Where(file => file.Layers.Any(layer => !layer.Extent.IsEmpty)))
        {
            var map = new Map(file, []);
            var own = image?.Layout.Georeferencing;

            // Without a coordinate system they are pixels, unless the image's own coordinates have none either.
            var placement =
                inPixels || own is null || (map.Crs is null && own.Crs is not null)
                    ? null
                    : Placement.FromGeoreferencing(own, image!.Describe());
            if (!inPixels && map.Crs is not null && placement?.Crs is null)
            {
                throw new InputException(
                    $"'{file.Name}' has a coordinate system, and no georeferenced image says where its pixels are; "
                        + "give that image as --input, or add --in-pixels"
                );
            }

            foreach (var feature in map.Read(placement?.Frame(), null, context.Trace))
            {
                yield return (feature, placement?.Transform.Inverse() ?? AffineTransform.Identity);
            }
        }
    }

    public static List<Shape> ReadObjects(
        IEnumerable<VectorData> files,
        Raster? image,
        bool inPixels,
        IToolContext context
    )
    {
        var objects = Read(files, image, inPixels, context).Where(each => ObjectSet.IsObject(each.Feature));
        return [.. objects.Select(each => Shape.Of(each.Feature.Role, (Polygon)each.Feature.Geometry, each.ToPixels))];
    }
}
