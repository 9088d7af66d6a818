using System.Globalization;
using GeoSarReg.Gdal;
using GeoSarReg.Imaging;
using GeoSarReg.Mapping;
using NetTopologySuite.Algorithm;
using NetTopologySuite.Geometries;

namespace GeoSarReg.Sdk;

/// <summary>The pixels of an output on the map.</summary>
public sealed record Grid(int Width, int Height, AffineTransform GeoTransform, Crs? Crs)
{
    /// <summary>What a raster on this grid says about itself. A plain image's pixel grid says nothing.</summary>
    public Georeferencing Georeferencing =>
        new() { GeoTransform = GeoTransform == AffineTransform.Identity ? null : GeoTransform, Crs = Crs };
}

/// <summary>The options of every tool that resamples onto a map grid.</summary>
public sealed record GridOptions
{
    /// <summary>Nobody enlarges a hundredfold on purpose, unless the result is small.</summary>
    private const double MostEnlargement = 1e4,
        AlwaysAllowedPixels = 1e8;

    [Option(
        "Coordinate system of the output. By default the reference's if that is projected and true to "
            + "scale, else the local UTM zone."
    )]
    public Crs? Crs { get; init; }

    [Option(
        "Size of an output pixel, in the units of the output's coordinate system. By default the input's.",
        Above = 0
    )]
    public double? Resolution { get; init; }

    [Option("Use exactly this raster's grid.")]
    public Raster? Like { get; init; }

    [Option("How values are taken between pixels. By default bilinear, and nearest for a palette or complex values.")]
    public Resampling? Resampling { get; init; }

    /// <summary>Throws if the options contradict each other, so that it shows before any work is done.</summary>
    public void Check()
    {
        if (Like is not null && (Crs is not null || Resolution is not null))
        {
            throw new InputException(
                "--like sets the whole grid, so it cannot be combined with --crs or --resolution; drop one of them"
            );
        }

        if (Resampling == Imaging.Resampling.None && (Like is not null || Resolution is not null))
        {
            throw new InputException(
                "--resampling none keeps the image's own pixels, so it cannot be combined with --like or "
                    + "--resolution; drop one of them"
            );
        }

        if (Like is { Layout.Georeferencing: { GeoTransform: null, IsPlaced: true } })
        {
            throw new InputException(
                $"--like '{Like.Name}' has control points and no regular grid; give a geocoded raster"
            );
        }
    }

    /// <summary>The resampling to use for a raster.</summary>
    public Resampling ResamplingFor(RasterLayout layout) =>
        Resampling
        ?? (
            layout.IsComplex || layout.Bands[0].Palette is not null
                ? Imaging.Resampling.Nearest
                : Imaging.Resampling.Bilinear
        );

    /// <summary>
    /// The grid for a registered image: north up, covering it, with pixel edges on multiples of the resolution.
    /// </summary>
    /// <exception cref="InputException">The grid would miss the image or be absurdly large.</exception>
    public Grid For(Registration registration)
    {
        Check();
        var crs = Like is null ? Crs ?? DefaultCrs(registration) : Like.Layout.Georeferencing.Crs;
        var like = Like is null
            ? null
            : new Grid(
                Like.Width,
                Like.Height,
                Like.Layout.Georeferencing.GeoTransform ?? AffineTransform.Identity,
                crs
            );
        var frameToMap = registration.FrameTo(crs);
        bool keepsLongitudes = like is null && registration.Frame() is { IsGeographic: true };
        if (crs is { IsGeographic: true } && !keepsLongitudes)
        {
            var middle = like?.GeoTransform.Apply(new(like.Width / 2.0, like.Height / 2.0))
                ?? frameToMap.Apply(CentreOf(registration));
            frameToMap = frameToMap.Then(new Unwrapping(middle.X));
        }

        var toMap = registration.Transform.Then(frameToMap);
        Point2[] ground = [.. registration.Footprint().Grid(33).Select(toMap.Apply).Where(point => point.IsFinite)];
        if (like is null)
        {
            CheckResolution(Box.Around(ground), crs);
            return Covering(Box.Around(ground), Resolution ?? PixelSize(registration, frameToMap), registration, crs);
        }

        if (crs is null && registration.Crs is not null)
        {
            throw new InputException($"--like '{Like!.Name}' has no coordinate system; give a geocoded raster");
        }

        return Touches(like, ground)
            ? like
            : throw new InputException(
                $"--like '{Like!.Name}' does not overlap the image; give a raster of the same ground"
            );
    }

    /// <summary>Metres that are taken for degrees would give one pixel, wider than the whole image.</summary>
    private void CheckResolution(Box cover, Crs? crs)
    {
        double side = Math.Max(cover.Width, cover.Height);
        if (!cover.IsEmpty && Resolution > side)
        {
            string unit = crs is { IsGeographic: true } ? "degrees, the unit" : "the units";
            throw new InputException(
                $"--resolution {Resolution} is wider than the whole image, which is {side:G3} across; give it in "
                    + $"{unit} of {crs?.Name ?? "the reference"}"
            );
        }
    }

    /// <summary>
    /// The image's middle in the frame. A sensor model has no answer over a void, but its linear form has.
    /// </summary>
    private static Point2 CentreOf(Registration registration)
    {
        var centre = registration.Footprint().Centre;
        return registration.Transform.Linearise(centre).Apply(centre);
    }

    /// <summary>
    /// In the map's units. For a sensor model it is that on level ground, whatever the slope at the middle.
    /// </summary>
    private static double PixelSize(Registration registration, Transform frameToMap)
    {
        if (
            registration.Transform.Then(frameToMap) is AffineTransform { B: 0, D: 0 } upright
            && Math.Abs(upright.A) == Math.Abs(upright.E)
        )
        {
            return Math.Abs(upright.A);
        }

        var centre = registration.Footprint().Centre;
        return Tidy(registration.Transform.Linearise(centre).Then(frameToMap).Linearise(centre).Scale);
    }

    private static Grid Covering(Box cover, double size, Registration registration, Crs? crs)
    {
        // A sliver of a pixel at the rim is rounding, not data.
        const double Sliver = 1e-3;
        double left = Math.Floor(cover.MinX / size + Sliver),
            right = Math.Ceiling(cover.MaxX / size - Sliver);
        double bottom = Math.Floor(cover.MinY / size + Sliver),
            top = Math.Ceiling(cover.MaxY / size - Sliver);
        double width = Math.Max(1, right - left),
            height = Math.Max(1, top - bottom);
        double allowed = Math.Clamp(
            MostEnlargement * registration.Image.Width * registration.Image.Height,
            AlwaysAllowedPixels,
            TooLargeException.MostStreamedPixels
        );
        if (!(width * height <= allowed) || Math.Max(width, height) > int.MaxValue / 8)
        {
            throw new InputException(
                double.IsFinite(width * height) && !cover.IsEmpty
                    ? $"the output would be {width:G4} × {height:G4} px; check --resolution, which is in the "
                        + $"units of {crs?.Name ?? "the reference"}"
                    : $"the image's place does not exist in {crs}; choose another --crs"
            );
        }

        var geoTransform = registration.InPixels
            ? new AffineTransform(size, 0, left * size, 0, size, bottom * size)
            : new(size, 0, left * size, 0, -size, top * size);
        return new((int)width, (int)height, geoTransform, crs);
    }

    /// <summary>Judged by the outline, since the box around a turned image is half empty.</summary>
    private static bool Touches(Grid grid, Point2[] ground)
    {
        Coordinate[] pixels =
        [
            .. ground.Select(grid.GeoTransform.ApplyInverse).Select(pixel => new Coordinate(pixel.X, pixel.Y)),
        ];
        var outline = new ConvexHull(pixels, GeometryFactory.Default).GetConvexHull();
        return outline.Intersects(GeometryFactory.Default.ToGeometry(new(0, grid.Width, 0, grid.Height)));
    }

    /// <summary>
    /// A search of a wide reference runs in one frame, which need not be the one that suits the place where the image
    /// turned out to be.
    /// </summary>
    private static Crs? DefaultCrs(Registration registration) =>
        registration.ReferenceCrs is not null && registration.PointCrs() is { } reference
            ? reference.MetricFrameAt(registration.FrameTo(reference).Apply(CentreOf(registration)))
            : registration.Frame();

    /// <summary>Three significant digits, so that 9.9987 m becomes 10 m.</summary>
    private static double Tidy(double size) =>
        double.Parse(size.ToString("G3", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
}
