using System.Globalization;
using GeoSarReg.Gdal;
using GeoSarReg.Mapping;

namespace GeoSarReg.Sdk;

/// <summary>
/// Decides which rasters a registration holds for: those that share the registered image's georeferencing, right or
/// wrong, at any pixel size or crop.
/// </summary>
public static class RegisteredImages
{
    /// <summary>
    /// The metadata item of a corrected raster that says where the registration put the image's middle.
    /// </summary>
    private const string MarkKey = "GEOSARREG_REGISTERED_CENTRE";

    /// <summary>Grids that differ by less than this many pixels differ by the rounding of their headers.</summary>
    private const double SamePixels = 0.01;

    /// <summary>A coarser grid over the same ground overhangs by a pixel or two, and by less than this share.</summary>
    private const double MostOverhang = 0.05;

    /// <summary>Two sets of control points for one image give fits that agree to this share of its size.</summary>
    private const double SameScene = 0.02;

    /// <summary>The registration in the pixels of this raster.</summary>
    /// <exception cref="InputException">The raster does not share the registered image's georeferencing.</exception>
    public static Registration For(this Registration registration, Raster raster, IToolContext context)
    {
        var image = raster.Describe();
        bool isMoved = image.GeoTransform != registration.Image.GeoTransform;
        if (isMoved && raster.Layout.Metadata.GetValueOrDefault(MarkKey) == Mark(registration))
        {
            throw new InputException(
                $"'{raster.Name}' has already been corrected by this registration, and would be moved twice; give "
                    + "the image that was registered"
            );
        }

        return registration.For(image, raster.Name, context);
    }

    /// <summary>The same for an image that is not open.</summary>
    /// <param name="name">What messages call it.</param>
    /// <inheritdoc cref="For(Registration, Raster, IToolContext)" path="/exception"/>
    public static Registration For(this Registration registration, ImageFile image, string name, IToolContext context)
    {
        var registered = registration.Image;
        if (ToRegistered(image, registered, name) is not { } toRegistered)
        {
            CheckBySize(image, registered, name, context);
            return registration;
        }

        if (HaveOneSize(image, registered) && Shift(toRegistered, image) < SamePixels)
        {
            return registration;
        }

        CheckOverlap(toRegistered, image, registered, name, context);
        return Moved(registration, image, toRegistered);
    }

    /// <summary>The metadata of a raster that the registration has corrected, by which it is known again.</summary>
    public static IReadOnlyDictionary<string, string> Marked(
        this Registration registration,
        IReadOnlyDictionary<string, string> metadata
    )
    {
        bool corrects = registration.Image.GeoTransform is { } own && registration.Transform != own;
        return corrects ? new Dictionary<string, string>(metadata) { [MarkKey] = Mark(registration) } : metadata;
    }

    private static string Mark(Registration registration)
    {
        var centre = registration.Transform.Apply(registration.Footprint().Centre);
        return string.Create(CultureInfo.InvariantCulture, $"{centre.X:F3} {centre.Y:F3}");
    }

    /// <summary>
    /// From the image's pixels to those of the registered one; null if their georeferencing cannot tell.
    /// </summary>
    private static AffineTransform? ToRegistered(ImageFile image, ImageFile registered, string name)
    {
        if (image.Control is { } control && registered.Control is { } known && control.HasGroundOf(known))
        {
            return control.Fit.Then(known.Fit.Inverse());
        }

        if (image.GeoTransform is not { } own || registered.GeoTransform is not { } theirs)
        {
            return null;
        }

        if (image.Crs is not null && registered.Crs is not null && image.Crs != registered.Crs)
        {
            var crs = VerticalCrs.Split(Crs.Parse(image.Crs)).Horizontal;
            var needed = VerticalCrs.Split(Crs.Parse(registered.Crs)).Horizontal;
            if (!crs.IsAlike(needed, own, SamePixels))
            {
                throw new InputException(
                    $"'{name}' is in {crs}, but the registration is for an image in {needed}; give a raster with "
                        + "that image's georeferencing, or register this one"
                );
            }
        }

        return own.Then(theirs.Inverse());
    }

    private static void CheckBySize(ImageFile image, ImageFile registered, string name, IToolContext context)
    {
        if (!HaveOneSize(image, registered))
        {
            throw new InputException(
                $"'{name}' is {image.Width} × {image.Height} px, but the registration is for an image of "
                    + $"{registered.Width} × {registered.Height}, and no georeferencing that they share relates "
                    + "the two; give the image that was registered"
            );
        }

        if (image.Control is { } control && registered.Control is { } known)
        {
            double apart = Shift(control.Fit.Then(known.Fit.Inverse()), image);
            if (apart > SameScene * Math.Max(image.Width, image.Height))
            {
                throw OtherGround(name);
            }
        }
        else if ((image.GeoTransform is null) == (registered.GeoTransform is null) || registered.Path is null)
        {
            return;
        }

        context.Warn(
            $"'{name}' is not georeferenced as the registered image was; it has the same size, so it is taken "
                + "to match that image pixel for pixel"
        );
    }

    private static void CheckOverlap(
        AffineTransform toRegistered,
        ImageFile image,
        ImageFile registered,
        string name,
        IToolContext context
    )
    {
        var cover = toRegistered.Cover(PixelsOf(image));
        var shared = cover.Intersect(PixelsOf(registered));
        double share = shared.IsEmpty ? 0 : shared.Width * shared.Height / (cover.Width * cover.Height);
        if (share == 0)
        {
            throw OtherGround(name);
        }

        if (share < 1 - MostOverhang)
        {
            context.Warn(
                $"only {share * 100:F0} % of '{name}' lies in the image that was registered; the correction is "
                    + "carried on beyond that unchecked, so register this raster itself if it is another acquisition"
            );
            return;
        }

        context.Inform(
            $"'{name}' is not on the grid of the registered image, and is taken to be misplaced as that was"
        );
    }

    private static InputException OtherGround(string name) =>
        new($"'{name}' shows other ground than the image that was registered; give that image, or register this one");

    private static Registration Moved(Registration registration, ImageFile image, AffineTransform toRegistered)
    {
        var back = toRegistered.Inverse();
        var points = registration
            .TiePoints.Select(point =>
                point with
                {
                    Pixel = back.Apply(point.Pixel),
                    Residual = back.Apply(point.Residual) - back.Apply(default),
                    Weight = point.Weight * Math.Abs(toRegistered.Determinant),
                }
            )
            .Where(point => PixelsOf(image).Contains(point.Pixel));
        return registration with
        {
            Image = image,
            Transform = After(toRegistered, registration.Transform),
            Initial = registration.Initial is { } initial ? After(toRegistered, initial) : null,
            TiePoints = [.. points],
            Accuracy = MovedAccuracy(registration, image, toRegistered),
        };
    }

    /// <summary>A sensor model stays one, since tools ask for it.</summary>
    private static Transform After(AffineTransform toRegistered, Transform transform)
    {
        if (SensorTransform.Of(transform) is not { } sensor)
        {
            return toRegistered.Then(transform);
        }

        var back = toRegistered.Inverse();
        return sensor with
        {
            Sensor = sensor.Sensor.Moved(back),
            Correction = toRegistered.Then(sensor.Correction).Then(back),
        };
    }

    private static Accuracy? MovedAccuracy(Registration registration, ImageFile image, AffineTransform toRegistered)
    {
        if (registration.Accuracy is not { } accuracy || Quality.MapOf(registration) is not { } map)
        {
            return null;
        }

        double scale = 1 / toRegistered.Scale;
        return ErrorMap.Of(image, map.Error.Values.Length, At).Summarise(accuracy.HeldOut.Times(scale), image);

        (double, GroundStatus) At(Point2 pixel)
        {
            var there = toRegistered.Apply(pixel);
            var (error, status) = map.At(there, registration.Image);
            return (error * scale, PixelsOf(registration.Image).Contains(there) ? status : GroundStatus.Unconfirmed);
        }
    }

    private static bool HaveOneSize(ImageFile image, ImageFile other) =>
        (image.Width, image.Height) == (other.Width, other.Height);

    private static double Shift(AffineTransform change, ImageFile image) =>
        PixelsOf(image).Grid(2).Max(corner => (change.Apply(corner) - corner).Length);

    private static Box PixelsOf(ImageFile image) => new(0, 0, image.Width, image.Height);
}
