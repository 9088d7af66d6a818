namespace GeoSarReg.Registering.Tests;

/// <summary>
/// A scene just large enough to be placed from patches, and for its overview to be smaller than itself.
/// </summary>
public sealed class LargeSceneTests : Scenes
{
    private const int Side = 5500;

    [Fact]
    public void Patches_place_it_without_an_overview_and_give_way_when_they_disagree()
    {
        string scene = Simulate(
                "scene",
                new
                {
                    Width = Side,
                    Height = Side,
                    Rotation = 0,
                    Surround = 1.02,
                    Warp = 2,
                    View = "map",
                    Co = "COMPRESS=NONE",
                }
            ),
            map = $"{scene}/map.gpkg";
        using var file = Raster.Open($"{scene}/sar.tif");
        var (pixels, truth) = (new Watched(file.Pixels), RegistrationFile.Read($"{scene}/truth.json"));

        var found = Match(new Raster(pixels, file.Layout), map);

        Assert.InRange(Error(found, scene), 0, 0.3);
        Assert.Contains("5 of 5 patches", found.Evidence!.Reason);
        Assert.False(pixels.WasScanned);

        // An undeclared black corner, and a bend of 20 px that no affine transform follows.
        var bend = new PolynomialTransform([
            default,
            new(1, 0),
            new(0, 1),
            new(0, 20.0 / (Side * Side / 4)),
            default,
            default,
        ]);
        var toOriginal = AffineTransform
            .Translation(new(-Side / 2, 0))
            .Then(bend)
            .Then(AffineTransform.Translation(new(Side / 2, 0)));
        var bent = new FilteredImage(
            new WarpedImage(file.Pixels, Side, Side, (x, y) => toOriginal.Apply(new(x, y)), Resampling.Bilinear),
            0,
            1,
            (input, output, tile) =>
            {
                output[0].Paste(input[0], 0, 0);
                Enumerable
                    .Range(0, tile.Height)
                    .ToList()
                    .ForEach(y => output[0].Row(y)[..Math.Clamp(1500 - tile.Y - y - tile.X, 0, tile.Width)].Clear());
            }
        );

        found = Match(new Raster(bent, file.Layout), map);

        Assert.Contains(found.Stages, stage => stage.Outcome.Contains("do not settle"));
        Assert.All(found.TiePoints, point => Assert.True(point.Pixel.X + point.Pixel.Y > 1500));
        Assert.InRange(
            ErrorSummary
                .Of(
                    new Box(900, 900, 5200, 5200)
                        .Grid(7)
                        .Select(pixel =>
                            (
                                truth.Transform.ApplyInverse(found.Transform.Apply(pixel)) - toOriginal.Apply(pixel)
                            ).Length
                        )
                )
                .Rms,
            0,
            0.3
        );
    }

    /// <summary>Notices the wide tiles in which an overview is made.</summary>
    private sealed class Watched(IImage source) : IImage
    {
        public bool WasScanned { get; private set; }

        public int Width => source.Width;

        public int Height => source.Height;

        public int PlaneCount => 1;

        public Plane[] Read(Window window)
        {
            WasScanned |= window.Width >= 1024;
            return source.Read(window);
        }
    }
}
