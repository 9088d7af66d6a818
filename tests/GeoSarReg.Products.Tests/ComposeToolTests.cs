namespace GeoSarReg.Products.Tests;

public class ComposeToolTests : Workspace
{
    private static readonly Registration First = new()
    {
        Image = new(100, 80),
        Transform = new AffineTransform(10, 1, 500, 2, -10, 900),
    };
    private static readonly Registration Second = new()
    {
        Image = new(60, 50),
        Transform = new AffineTransform(0, 20, 400, 20, 0, 100),
    };
    private static readonly Point2 Pixel = new(30, 20);

    [Fact]
    public void Two_images_meet_through_their_map()
    {
        var between = Compose([First, Second], 2);

        Assert.True(between.InPixels);
        Assert.InRange(
            (Second.Transform.Apply(between.Transform.Apply(Pixel)) - First.Transform.Apply(Pixel)).Length,
            0,
            1e-9
        );
        Assert.InRange(
            (Compose([First, Second, Second], 2).Transform.Apply(Pixel) - First.Transform.Apply(Pixel)).Length,
            0,
            1e-9
        );
    }

    [Fact]
    public void An_inverse_starts_from_the_reference_raster()
    {
        var inverse = Compose([First with { InPixels = true, Reference = WriteRaster("b.tif", [new(7, 9)]) }], 1);

        Assert.Equal((7, 9), (inverse.Image.Width, inverse.Image.Height));
        Assert.InRange((inverse.Transform.Apply(First.Transform.Apply(Pixel)) - Pixel).Length, 0, 1e-9);
    }

    [Fact]
    public void Links_that_do_not_join_are_bad_input()
    {
        Assert.Throws<InputException>(() => Compose([First, Second]));
        Assert.Throws<InputException>(() => Compose([First, Second, First], 2));
        Assert.Throws<InputException>(() => Compose([First, Second with { InPixels = true }], 2));
        Assert.Throws<InputException>(() => Compose([First], 2));
    }

    private static Registration Compose(Registration[] registration, params int[] invert)
    {
        var output = RegistrationOutput.InMemory();
        Run(
            "compose",
            new
            {
                registration,
                invert,
                output,
            }
        );
        return output.Value;
    }
}
