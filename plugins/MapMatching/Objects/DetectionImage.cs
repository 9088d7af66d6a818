using NetTopologySuite.Geometries;

namespace GeoSarReg.MapMatching;

/// <summary>A SAR image as the tools here need it: where it has data, and what the detectors find in it.</summary>
internal sealed class DetectionImage
{
    /// <summary>
    /// A larger image is averaged down to about this many pixels. Objects that are lost by it are too small to match.
    /// </summary>
    private const double MostPixels = 1.4e6;

    private readonly IToolContext context;
    private readonly int factor;
    private readonly Plane first;

    public DetectionImage(Raster input, SarScale? scale, IToolContext context)
    {
        this.context = context;
        var image = RasterBands.Of(input, context).Signal;
        factor = (int)Math.Ceiling(Math.Sqrt(image.Pixels.Bounds.Area / MostPixels));

        // The elements of a polarimetric matrix are averaged as they are, and a scattering matrix is left to the
        // detectors unless it is too large.
        bool matrix =
            image.Layout.Bands.Any(band => band.Description is "T33" or "C33")
            || (factor == 1 && image.Layout is { IsComplex: true, Bands.Count: > 2 });
        var backscatter = matrix ? null : Backscatter.Of(image, scale, context);
        var pixels = context.Scheduler.Load(
            new ReducedImage(backscatter?.Intensity ?? image.Pixels, factor, factor),
            "Reading the image"
        );
        first = pixels.Planes[0];
        var restored = backscatter?.Restore(pixels) ?? new(pixels, image.Layout);
        Reduced = new(restored.Pixels, restored.Layout with { Georeferencing = new() }, image.Name);
    }

    /// <summary>The image, averaged down if it is large.</summary>
    public Raster Reduced { get; }

    /// <summary>From the pixels of <see cref="Reduced"/> to the image's.</summary>
    public AffineTransform Enlargement => AffineTransform.Scaling(factor);

    /// <summary>
    /// The image itself, or of a polarimetric matrix its diagonal, since the other elements are no powers.
    /// </summary>
    public static Raster Powers(Raster image)
    {
        int[] diagonal =
        [
            .. image
                .Layout.Bands.Index()
                .Where(band => band.Item.Description is "T11" or "T22" or "T33" or "C11" or "C22" or "C33")
                .Select(band => band.Index),
        ];
        if (diagonal.Length != 3 || image.Layout.IsComplex)
        {
            return image;
        }

        var powers = new FilteredImage(image.Pixels, 0, diagonal.Length, (input, output, _) =>
        {
            for (int k = 0; k < diagonal.Length; k++)
            {
                input[diagonal[k]].Values.CopyTo(output[k].Values);
            }
        });
        var layout = new RasterLayout
        {
            Bands = [new(), new(), new()],
            Metadata = new Dictionary<string, string> { [Backscatter.ScaleKey] = Names.Of(SarScale.Intensity) },
        };
        return new(powers, layout, image.Name);
    }

    /// <summary>Runs the detector of each role, and returns the objects in the image's pixels.</summary>
    public List<Shape> Detect(IEnumerable<Role> roles, InputFile? builtUpModel) =>
        [.. roles.SelectMany(role => Detect(role, builtUpModel))];

    /// <summary>NaN in the cells that the image has no data in, or that touch such a place.</summary>
    /// <param name="toPixels">From the grid's coordinates to the image's pixels.</param>
    public Plane Footprint(Grid grid, Transform toPixels)
    {
        var toReduced = grid.ToCells.Inverse().Then(toPixels).Then(Enlargement.Inverse());
        var corners = Plane.Generate(grid.Width + 1, grid.Height + 1, (x, y) =>
        {
            var at = toReduced.Apply(new(x, y));
            bool inside = at.X >= 0 && at.Y >= 0 && at.X < first.Width && at.Y < first.Height;
            return inside && float.IsFinite(first[(int)at.X, (int)at.Y]) ? 0 : float.NaN;
        });
        return Plane.Generate(grid.Width, grid.Height, (x, y) =>
            corners[x, y] + corners[x + 1, y] + corners[x, y + 1] + corners[x + 1, y + 1]
        );
    }

    private IEnumerable<Shape> Detect(Role role, InputFile? builtUpModel)
    {
        var found = context.Send(new AreasRequest(Reduced, role, builtUpModel));
        return found.Read().Select(feature => Shape.Of(role, (Polygon)feature.Geometry, Enlargement));
    }
}
