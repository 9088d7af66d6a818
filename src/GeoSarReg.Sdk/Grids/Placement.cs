using GeoSarReg.Gdal;
using GeoSarReg.Mapping;

namespace GeoSarReg.Sdk;

/// <summary>Joins registrations, which know coordinate systems only as text, to rasters and projections.</summary>
public static class Placement
{
    /// <summary>The system that the registration's transform leads to.</summary>
    public static Crs? Frame(this Registration registration) =>
        registration.Crs is null ? null : Crs.Parse(registration.Crs);

    /// <summary>The system in which points are given and taken: the reference's own.</summary>
    public static Crs? PointCrs(this Registration registration) =>
        (registration.ReferenceCrs ?? registration.Crs) is { } wkt ? Crs.Parse(wkt) : null;

    /// <summary>The ground size of an image pixel, or null when the frame's unit is unknown.</summary>
    public static double? MetresPerPixel(this Registration registration) =>
        registration.PixelSize() * registration.Frame()?.MetresPerUnit;

    /// <summary>
    /// From the registration's frame to <paramref name="target"/>; nothing changes when that is null.
    /// </summary>
    /// <exception cref="InputException">A target is given and the registration has no coordinate system.</exception>
    public static Transform FrameTo(this Registration registration, Crs? target)
    {
        if (target is null)
        {
            return AffineTransform.Identity;
        }

        var frame = registration.Frame()
            ?? throw new InputException(
                $"the registration has no coordinate system, so it cannot be expressed in {target}; "
                    + "register to a georeferenced reference"
            );
        return frame.To(target, registration.Transform.Cover(registration.Footprint()));
    }

    /// <summary>
    /// How far the image's centre is from where it was thought to lie, in pixels; null if nothing was thought.
    /// </summary>
    public static double? Moved(this Registration registration)
    {
        var centre = registration.Footprint().Centre;
        return (registration.Initial?.Apply(centre) - registration.Transform.Apply(centre))?.Length
            / registration.PixelSize();
    }

    /// <summary>From the pixels of a map grid to those of the registered image.</summary>
    public static Transform PixelsFrom(this Registration registration, Grid grid)
    {
        var toFrame = registration.FrameTo(grid.Crs).Inverse();
        if (registration.Frame() is { IsGeographic: true } frame && grid.Crs is { IsGeographic: true } crs)
        {
            // The two may count their longitudes differently.
            var area = grid.GeoTransform.Cover(new(0, 0, grid.Width, grid.Height));
            toFrame = crs.Into(frame, area, registration.Transform.Cover(registration.Footprint()));
        }

        return grid.GeoTransform.Then(toFrame).Then(registration.Transform.Inverse());
    }

    /// <summary>How an image lies: the compass direction of its top, in radians, and whether it is mirrored.</summary>
    /// <param name="inPixels">Whether the frame is a plain image's, with y running down.</param>
    public static (double Rotation, bool Mirrored) Orientation(AffineTransform toFrame, bool inPixels)
    {
        var southDown = toFrame.Then(AffineTransform.Scaling(1, inPixels ? 1 : -1));
        return (Math.Atan2(-southDown.B, southDown.E), southDown.Determinant < 0);
    }

    /// <summary>The raster as a registration refers to it.</summary>
    public static ImageFile Describe(this Raster raster) =>
        new(
            raster.Width,
            raster.Height,
            raster.Files.Count > 0 ? raster.Name : null,
            raster.Layout.Georeferencing.GeoTransform
        )
        {
            Crs = raster.Layout.Georeferencing.Crs?.Wkt,
            Control = raster.Layout.Georeferencing.Summary(),
        };

    /// <summary>Throws unless the raster has the size that the registration was made for.</summary>
    /// <remarks>
    /// For a raster that the user names, <see cref="RegisteredImages"/> checks its georeferencing too.
    /// </remarks>
    public static void CheckImage(this Registration registration, Raster raster)
    {
        if ((raster.Width, raster.Height) != (registration.Image.Width, registration.Image.Height))
        {
            throw new InputException(
                $"'{raster.Name}' is {raster.Width} × {raster.Height} px, but the registration is for an image of "
                    + $"{registration.Image.Width} × {registration.Image.Height}; give the image that was registered"
            );
        }
    }

    /// <summary>
    /// What a raster's own georeferencing says, as a registration in a metric frame. Null when it has none.
    /// </summary>
    /// <param name="frame">The frame to use in place of the one that suits the place.</param>
    public static Registration? FromGeoreferencing(Georeferencing georeferencing, ImageFile image, Crs? frame = null)
    {
        if (georeferencing.GeoTransform is not { } geoTransform)
        {
            return georeferencing.IsPlaced ? FromControlPoints(georeferencing, image, Model.Auto, frame) : null;
        }

        var footprint = new Box(0, 0, image.Width, image.Height);
        frame ??= georeferencing.Crs?.MetricFrameAt(geoTransform.Apply(footprint.Centre));
        if (georeferencing.Crs is null || georeferencing.Crs.IsSameAs(frame!))
        {
            return new()
            {
                Image = image,
                Transform = geoTransform,
                Crs = frame?.Wkt,
            };
        }

        // A projection cannot be stored, so the stiffest model that follows it stands in.
        var points = footprint.Grid(12).Select(pixel => new ControlPoint(pixel, geoTransform.Apply(pixel)));
        return FromControlPoints(
            new() { ControlPoints = [.. points], Crs = georeferencing.Crs },
            image,
            Model.Auto,
            frame
        ) with
        {
            TiePoints = [],
            Accuracy = null,
        };
    }

    /// <summary>
    /// The same placement, leading to another frame. Only the transform and the stages are carried over when the frame
    /// changes.
    /// </summary>
    public static Registration InFrame(Registration registration, Crs? frame)
    {
        if (frame is null || registration.Frame() is not { } own || own.IsSameAs(frame))
        {
            return registration;
        }

        // Control points would lose a rough transform's detail, so only its smooth part changes frames.
        var area = registration.Footprint();
        if (registration.Transform.IsRough() && registration.Transform.Linearise(area.Centre) is { Scale: > 0 } linear)
        {
            var smooth = InFrame(registration with { Transform = linear }, frame);
            return smooth with { Transform = registration.Transform.Then(linear.Inverse()).Then(smooth.Transform) };
        }

        var points = area.Grid(12).Select(pixel => new ControlPoint(pixel, registration.Transform.Apply(pixel)));
        var moved = FromControlPoints(
            new() { ControlPoints = [.. points], Crs = own },
            registration.Image,
            Model.Auto,
            frame
        );
        return moved with { Model = registration.Model, Stages = registration.Stages, TiePoints = [], Accuracy = null };
    }

    /// <summary>
    /// Fits a model to control points by least squares, in a metric frame. Every point counts: none is rejected.
    /// </summary>
    /// <exception cref="InputException">The points do not determine the model.</exception>
    public static Registration FromControlPoints(Georeferencing points, ImageFile image, Model model, Crs? frame = null)
    {
        var footprint = new Box(0, 0, image.Width, image.Height);
        frame ??= points.Crs?.MetricFrameAt(
            points.ControlPoints.MinBy(point => (point.Pixel - footprint.Centre).Length)!.Ground
        );
        var toFrame = points.Crs?.To(frame!, Box.Around(points.ControlPoints.Select(point => point.Ground)))
            ?? AffineTransform.Identity;
        Correspondence[] pairs =
        [
            .. points.ControlPoints.Select(point => new Correspondence(point.Pixel, toFrame.Apply(point.Ground))),
        ];
        try
        {
            if (pairs.Length < 3 && model is not (Model.Translation or Model.Similarity))
            {
                string simpler = pairs.Length == 2 ? "similarity takes 2" : "translation takes 1";
                throw new FitException($"at least 3 are needed and there are {pairs.Length}, but --model {simpler}");
            }

            if (!pairs.All(pair => pair.Target.IsFinite))
            {
                throw new FitException($"some do not exist in {frame}");
            }

            // The fit runs in pixels, after a first placement that holds the scale and says whether the image is
            // mirrored.
            var rough = RoughPlacement(pairs, footprint, model, image);
            var fit = Fit.LeastSquares(
                model,
                [.. pairs.Select(pair => pair with { Target = rough.ApplyInverse(pair.Target) })],
                footprint
            );
            var transform = fit.Transform.Then(rough);
            var residuals = fit.HeldOut ?? [.. pairs.Select(pair => transform.ApplyInverse(pair.Target) - pair.Source)];
            double[] predicted = fit.Uncertainty(footprint.Grid(9));
            return new()
            {
                Image = image,
                Transform = transform,
                Crs = frame?.Wkt,
                ReferenceCrs = points.Crs is not null && !points.Crs.IsSameAs(frame!) ? points.Crs.Wkt : null,
                Model = Names.Of(model == Model.Auto && fit.Model == Model.Translation ? Model.Similarity : fit.Model),
                TiePoints =
                [
                    .. pairs.Zip(residuals, (pair, residual) =>
                        new TiePoint(pair.Source, pair.Target, residual, Symmetric2.Identity, Used: true)
                    ),
                ],
                Accuracy = fit.HeldOut is null
                    ? null
                    : new(
                        ErrorSummary.Of(residuals.Select(residual => residual.Length)),
                        ErrorSummary.Of(predicted).Rms,
                        predicted.Max(),
                        0
                    ),
            };
        }
        catch (FitException problem)
        {
            string withModel = model == Model.Auto ? "" : $" with --model {Names.Of(model)}";
            throw new InputException(
                $"the control points cannot place '{image.Path ?? "the image"}'{withModel}: {problem.Message}",
                problem
            );
        }
    }

    /// <summary>
    /// A similarity, mirrored if the points show it; for a translation, the image's own geotransform or else unit
    /// pixels with north up.
    /// </summary>
    private static AffineTransform RoughPlacement(Correspondence[] pairs, Box footprint, Model model, ImageFile image)
    {
        var northUp = AffineTransform.Scaling(1, -1);
        if (model == Model.Translation)
        {
            return image.GeoTransform ?? northUp;
        }

        var scatter = pairs.Aggregate(default(Symmetric2), (sum, pair) =>
            sum + Symmetric2.Outer(pair.Source - pairs[0].Source)
        );
        bool onALine = pairs.Length < 3 || scatter.Eigen().Smaller < 1e-6;
        if (onALine && model != Model.Similarity)
        {
            throw new FitException("they lie on one line");
        }

        bool mirrored =
            !onALine
            && Fit.LeastSquares(Model.Affine, pairs, footprint).Transform is AffineTransform { Determinant: > 0 };
        var flip = mirrored ? AffineTransform.Identity : northUp;
        return flip.Then(
            (AffineTransform)
                Fit.LeastSquares(
                    Model.Similarity,
                    [.. pairs.Select(pair => pair with { Source = flip.Apply(pair.Source) })],
                    footprint
                ).Transform
        );
    }
}
