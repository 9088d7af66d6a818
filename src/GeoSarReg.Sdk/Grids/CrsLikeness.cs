using GeoSarReg.Gdal;
using GeoSarReg.Mapping;

namespace GeoSarReg.Sdk;

/// <summary>Formats describe one coordinate system in different words, so two are compared by what they do.</summary>
internal static class CrsLikeness
{
    /// <summary>Whether a grid's corner moves by less than so many pixels from one system to the other.</summary>
    public static bool IsAlike(this Crs crs, Crs other, AffineTransform grid, double pixels)
    {
        var corner = grid.Apply(default);
        var moved = crs.To(other, Box.Around([corner])).Apply(corner);
        return grid.ApplyInverse(moved).Length < pixels;
    }
}
