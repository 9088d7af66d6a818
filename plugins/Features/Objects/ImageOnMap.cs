using NetTopologySuite.Geometries;

namespace GeoSarReg.Features;

/// <summary>
/// The coordinates that vectors of an image are given in: those of its georeferencing if it has any, else its pixels.
/// </summary>
internal sealed record ImageOnMap(Transform FromPixels, Crs? Crs)
{
    public static ImageOnMap Of(Raster image, bool inPixels)
    {
        var own = inPixels ? new() : image.Layout.Georeferencing;
        return own.GeoTransform is null && Placement.FromGeoreferencing(own, image.Describe()) is { } fitted
            ? new(fitted.Transform, fitted.Frame())
            : new(own.GeoTransform ?? AffineTransform.Identity, own.IsPlaced ? own.Crs : null);
    }

    public Polygon Place(Polygon inPixels) => new(Place(inPixels.Shell), [.. inPixels.Holes.Select(Place)]);

    private LinearRing Place(LinearRing ring)
    {
        var placed = ring.Coordinates.Select(vertex => FromPixels.Apply(new(vertex.X, vertex.Y)));
        return new([.. placed.Select(point => new Coordinate(point.X, point.Y))]);
    }
}
