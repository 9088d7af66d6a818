using System.Runtime.InteropServices;

namespace GeoSarReg.Features.Tests;

public class AreaToolTests : Workspace
{
    [Theory]
    [InlineData(2, 0, 0)]
    [InlineData(0, 2, 0)]
    [InlineData(3, 1, 4)]
    public void A_mixture_of_ideal_scatterers_is_taken_apart(float surface, float bounce, float volume)
    {
        double co = (surface + bounce) / 2 + 3 * volume / 8;

        Assert.Equal(
            (surface, bounce, volume),
            Polarimetry.Powers(co, volume / 8, co, (surface - bounce) / 2 + volume / 8, 0)
        );
    }

    [Fact]
    public void A_PolSARpro_folder_is_read_and_a_short_file_in_it_is_named()
    {
        // A dihedral has HH = −VV, and a span of 2 here.
        Directory.CreateDirectory(At("S2"));
        WriteText("S2/config.txt", "Nrow\r\n2\r\n---------\r\nNcol\r\n1\r\n");
        foreach (var (name, value) in new[] { ("s11", 1f), ("s12", 0), ("s21", 0), ("s22", -1) })
        {
            File.WriteAllBytes(At($"S2/{name}.bin"), MemoryMarshal.AsBytes<float>([0, value, value, 0]));
        }

        Run("decompose", new { Input = At("S2"), Output = At("powers.tif") });
        WriteText("S2/s21.bin", "cut");

        Assert.Equal([0, 2, 0], ReadPlanes(At("powers.tif")).Select(plane => Math.Round(plane[0, 1], 4)));
        Assert.Contains(
            "s21.bin",
            Assert
                .Throws<InputException>(() => Run("decompose", new { Input = At("S2"), Output = At("other.tif") }))
                .Message
        );
    }

    [Theory]
    [InlineData("forest", 2, "t3.tif", 0.75)]
    [InlineData("built-up", 3, "t3.tif", 0.7)]
    [InlineData("forest", 2, "sar-reference.tif", 0.75)]
    [InlineData("built-up", 3, "sar-reference.tif", 0.7)]
    [InlineData("water", 4, "sar-reference.tif", 0.5)]
    public void A_cover_is_found_and_outlined_on_the_map(string cover, int number, string image, double least)
    {
        Run(
            "simulate",
            new
            {
                Output = Folder,
                Width = 400,
                Height = 400,
                Rotation = 0,
                Surround = 1,
                Dual = true,
                Quad = image == "t3.tif",
                View = "classes,sar-reference".Split(','),
            }
        );
        var polygons = VectorOutput.InMemory();

        Run(
            $"detect-{cover}",
            new
            {
                Input = At(image),
                Output = At("found.tif"),
                polygons,
            }
        );

        float[] found = [.. ReadPlanes(At("found.tif"))[0].Values],
            truth = [.. ReadPlanes(At("classes.tif"))[0].Values];
        Assert.InRange(
            RealAreaTests.Overlap(found.Zip(truth, (confidence, label) => (confidence > 0.5, label == number))),
            least,
            1
        );
        Assert.InRange(
            polygons.Value.Layers[0].Read().Sum(area => area.Geometry.Area) / 100 / found.Count(value => value > 0.5),
            0.8,
            1.1
        );
    }

    [Fact]
    public void Regions_follow_a_step_under_speckle_and_their_polygons_tile_the_image()
    {
        var image = Speckled.Image(96, 64, looks: 4, reflectivity: (x, _) => x < 40 ? 1 : 3);
        var polygons = VectorOutput.InMemory();

        var results = Run(
            "segment",
            new
            {
                Input = WriteRaster("a.tif", [image]),
                Scale = "intensity",
                Classes = 2,
                polygons,
            }
        );

        var regions = polygons.Value.Layers[0].Read().ToList();
        Assert.InRange((int)results["count"]!, 2, 4);
        Assert.Equal(96 * 64, regions.Sum(region => region.Geometry.Area));
        Assert.InRange(
            regions.Where(region => (long)region.Attributes["class"] == 1).Sum(region => region.Geometry.Area),
            39 * 64,
            41 * 64
        );
    }

    [Fact]
    public void Outlines_of_noise_are_valid_and_lose_no_pixel()
    {
        var random = new Random(1);

        var areas = Outlines.OfEqualValues(Plane.Generate(40, 30, (_, _) => random.Next(3) / 2)).ToList();

        Assert.All(areas, area => Assert.True(area.Outline.IsValid));
        Assert.Equal(1200, areas.Sum(area => area.Outline.Area));
    }

    [Fact]
    public void A_file_that_is_no_model_is_named() =>
        Assert.Contains(
            "train-built-up",
            Assert
                .Throws<InputException>(() =>
                    Run(
                        "detect-built-up",
                        new
                        {
                            Input = WriteRaster("a.tif", [new(9, 9)]),
                            Model = WriteText("model.json", "{}"),
                            Output = At("out.tif"),
                        }
                    )
                )
                .Message
        );
}
