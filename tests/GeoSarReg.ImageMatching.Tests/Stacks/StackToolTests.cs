namespace GeoSarReg.ImageMatching.Tests.Stacks;

public class StackToolTests : SimulatedPair
{
    [Fact]
    public void Bad_dates_are_named_and_the_others_are_stacked_in_a_file_and_in_a_vrt_that_can_move()
    {
        var truth = Simulate("a", 1, 200).Transform;
        Simulate("b", 2, 200);
        string[] dates =
        [
            At("a/sar.tif"),
            At("b/sar.tif"),
            WriteText("broken.tif", "no image"),
            At("a/sar-reference.tif"),
        ];

        var results = Run(
            "stack",
            new
            {
                Input = dates,
                Reference = dates[^1],
                Output = At("stack.tif"),
                Folder = At("dates"),
                Table = At("quality.csv"),
            }
        );

        Assert.Equal(["sar-2", "broken"], results["left_out"]!.AsArray().Select(name => (string?)name));
        Assert.Equal(
            ["stacked 1", "left-out ", "left-out ", "stacked 2"],
            Rows("quality.csv", "status").Select(row => $"{row["status"]} {row["first_band"]}")
        );
        Assert.InRange(Error("dates/sar.json", truth), 0, 0.4);
        Directory.Move(At("dates"), At("moved"));
        Plane[] stack = ReadPlanes(At("stack.tif")),
            vrt = ReadPlanes(At("moved/stack.vrt"));
        Assert.Equal(stack.Select(band => band.Values.ToArray()), vrt.Select(band => band.Values.ToArray()));
        Assert.Equal(ReadPlanes(dates[^1])[0].Values.ToArray(), stack[1].Values.ToArray());
    }

    [Fact]
    public void Files_without_a_coordinate_system_take_the_one_that_is_given()
    {
        var truth = Simulate("a", 1, 200);

        Run(
            "stack",
            new
            {
                Input = WithoutCrs("sar.tif"),
                Reference = WithoutCrs("sar-reference.tif"),
                InputCrs = truth.Frame(),
                ReferenceCrs = truth.Frame(),
                Model = "affine",
                Folder = At("dates"),
            }
        );

        using var date = Raster.Open(At("dates/sar.tif"));
        Assert.True(truth.Frame()!.IsSameAs(date.Layout.Georeferencing.Crs!));
        Assert.InRange(Error("dates/sar.json", truth.Transform), 0, 0.4);

        string WithoutCrs(string name)
        {
            using var raster = Raster.Open(At($"a/{name}"));
            var place = raster.Layout.Georeferencing with { Crs = null };
            return WriteRaster(name, ReadPlanes(At($"a/{name}")), raster.Layout with { Georeferencing = place });
        }
    }

    [Fact]
    public void With_no_good_date_only_the_table_is_written()
    {
        string reference = WriteRaster("reference.tif", [Speckled.Image(80, 80, 1)]),
            date = WriteRaster("date.tif", [Speckled.Image(80, 80, 1, seed: 2)]);

        Assert.Throws<RefusalException>(() =>
            Run(
                "stack",
                new
                {
                    Input = date,
                    Reference = reference,
                    Output = At("stack.tif"),
                    Table = At("quality.csv"),
                }
            )
        );
        Assert.Equal(["date.tif", "quality.csv", "reference.tif"], Contents());
    }
}
