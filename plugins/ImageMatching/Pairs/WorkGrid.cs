namespace GeoSarReg.ImageMatching.Pairs;

/// <summary>The pixels on which two images are compared.</summary>
/// <param name="Input">The input's own georeferencing.</param>
internal sealed record WorkGrid(int Width, int Height, AffineTransform ToInput, Georeferencing Input)
{
    /// <summary>Input pixels along the side of one of the grid's.</summary>
    public double Step => ToInput.A;

    /// <summary>A view of an image on the grid.</summary>
    /// <param name="inputToImage">From the input's pixels to the image's; null for the input itself.</param>
    public IImage Draw(IImage image, Transform? inputToImage = null)
    {
        var toImage = ToInput.Then(inputToImage ?? AffineTransform.Identity);
        int factor = Math.Max(1, (int)(toImage.Linearise(new(Width / 2.0, Height / 2.0)).Scale + 0.25));
        var toReduced = toImage.Then(AffineTransform.Scaling(1.0 / factor));
        return new WarpedImage(
            factor == 1 ? image : new ReducedImage(image, factor, factor),
            Width,
            Height,
            (x, y) => toReduced.Apply(new(x, y)),
            inputToImage is null ? Resampling.Nearest : Resampling.Bilinear,
            lowPass: false
        );
    }

    /// <summary>Pixels on the grid as a raster that a GIS shows on top of the input.</summary>
    public Raster Show(IImage pixels, PixelType type, params string[] bands)
    {
        double? noData = type == PixelType.Byte ? byte.MaxValue : null;
        var layout = new RasterLayout
        {
            Type = type,
            Bands = [.. bands.Select(name => new Band { Description = name, NoData = noData })],
            Georeferencing = Input.Moved(ToInput.Inverse()),
        };
        return new(pixels, layout);
    }
}
