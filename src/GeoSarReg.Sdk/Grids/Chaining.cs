using GeoSarReg.Gdal;
using GeoSarReg.Mapping;

namespace GeoSarReg.Sdk;

/// <summary>For tools that make one registration out of another.</summary>
public static class Chaining
{
    /// <summary>From the pixels of the raster that an image was registered to, to the registration's frame.</summary>
    /// <exception cref="InputException">The frame is the ground, and the raster does not say where it lies.</exception>
    public static Transform FromPixelsOf(this Registration registration, Raster reference)
    {
        if (registration.InPixels)
        {
            return AffineTransform.Identity;
        }

        var own = reference.Layout.Georeferencing;
        if (!own.IsPlaced || (own.Crs is null) != (registration.Crs is null))
        {
            throw new InputException(
                $"the registration leads to the ground, and '{reference.Name}' is not georeferenced there; "
                    + "use compose to make one that leads to its pixels"
            );
        }

        return Placement.FromGeoreferencing(own, reference.Describe(), registration.Frame())!.Transform;
    }

    /// <summary>
    /// The registration with another transform and one more stage. The tie points, evidence and accuracy of the old one
    /// no longer hold, and are dropped.
    /// </summary>
    public static Registration Corrected(this Registration registration, Transform transform, Stage stage) =>
        registration with
        {
            Transform = transform,
            Stages = [.. registration.Stages, stage],
            TiePoints = [],
            Evidence = null,
            Accuracy = null,
        };
}
