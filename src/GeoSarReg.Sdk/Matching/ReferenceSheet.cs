using GeoSarReg.Gdal;
using GeoSarReg.Mapping;

namespace GeoSarReg.Sdk;

/// <summary>Where a reference lies in its own coordinates, be it a map or a raster.</summary>
public sealed class ReferenceSheet
{
    private readonly Georeferencing? georeferencing;

    /// <param name="layers">The roles of a map's layers, as ROLE=NAME.</param>
    /// <param name="statedCrs">For a file that states none.</param>
    /// <exception cref="InputException">The map is empty, or layers are named for a raster.</exception>
    public ReferenceSheet(Dataset reference, IReadOnlyList<string>? layers = null, Crs? statedCrs = null)
    {
        Data = reference;
        if (reference.Raster is not { } raster)
        {
            Map = new(reference.Vector!, layers ?? [], statedCrs);
            Crs = Map.Crs;
            Extent = Map.Extent;
            return;
        }

        if (layers is { Count: > 0 })
        {
            throw new InputException($"--layer is for vector maps, and '{reference.Name}' is a raster; drop it");
        }

        var own = raster.Layout.Georeferencing;
        georeferencing = own with { Crs = own.Crs ?? statedCrs };
        InPixels = !own.IsPlaced;
        Crs = InPixels ? null : georeferencing.Crs;
        Extent = own.GeoTransform?.Cover(new(0, 0, raster.Width, raster.Height))
            ?? Box.Around(own.ControlPoints.Select(point => point.Ground));
    }

    public Dataset Data { get; }

    /// <summary>Null for a raster.</summary>
    public Map? Map { get; }

    public Crs? Crs { get; }

    /// <summary>Whether it is a plain image, whose only coordinates are its pixels.</summary>
    public bool InPixels { get; }

    /// <summary>In <see cref="Crs"/>; empty for a plain image.</summary>
    public Box Extent { get; }

    /// <summary>From a raster's pixels to a frame; null for a map.</summary>
    public Transform? PixelsTo(Crs? frame)
    {
        if (Data.Raster is not { } raster)
        {
            return null;
        }

        return InPixels
            ? AffineTransform.Identity
            : Placement.FromGeoreferencing(georeferencing!, raster.Describe(), frame)!.Transform;
    }
}
