using System.Xml.Linq;

namespace GeoSarReg.Sensors.Tests;

public class Sentinel1Tests : SensorWorkspace
{
    [Fact]
    public void Bursts_are_joined_in_the_middle_of_their_overlap()
    {
        const int Cut = 20;

        Run(
            "calibrate",
            new
            {
                Input = BurstSample.Write(Folder),
                Radiometry = "beta0",
                Output = At("out.tif"),
            }
        );

        var joined = Assert.Single(ReadPlanes(At("out.tif")));
        Assert.Equal(Sample.Height, joined.Height);
        Assert.All(joined.Bounds.Tiles(1, 1), at =>
        {
            bool hasData =
                at.X >= BurstSample.FirstValid && at.Y is >= BurstSample.Rim and < Sample.Height - BurstSample.Rim;
            double gain = BurstSample.Gain(
                at.Y < Cut ? at.Y : at.Y + BurstSample.LinesPerBurst - BurstSample.SecondStart
            );
            Assert.Equal(
                hasData ? Math.Pow(Sample.Amplitude(at.X, at.Y) / gain, 2) : double.NaN,
                joined[at.X, at.Y],
                1e-4
            );
        });
        Assert.InRange(LocateError(At("out.tif"), Sample.Lattice(), BurstSample.Shown), 0, 0.02);
    }

    [Fact]
    public void Locate_counts_the_lines_of_the_file_that_is_named()
    {
        string input = BurstSample.Write(Folder);
        Point2[] stacked = [new(3.5, 10.5), new(40.5, 30.5), new(10, 47)];

        Assert.InRange(LocateError(input, stacked, Shown), 0, 0.02);
        Assert.InRange(InverseError(input, stacked, Shown), 0, 0.01);

        static Point3 Shown(Point2 pixel) =>
            BurstSample.Shown(
                pixel.Y < BurstSample.LinesPerBurst
                    ? pixel
                    : pixel with
                    {
                        Y = pixel.Y - BurstSample.LinesPerBurst + BurstSample.SecondStart,
                    }
            );
    }

    [Fact]
    public void The_short_names_of_the_cloud_archives_are_found()
    {
        string input = WriteGrd();
        float expected = Calibrated(input)[5, 5];
        foreach (string file in Directory.GetFiles(input, "*s1a-iw-grd-vv-001*", SearchOption.AllDirectories))
        {
            File.Move(file, file.Replace("s1a-iw-grd-vv-001", "iw-vv", StringComparison.Ordinal));
        }

        Assert.Equal(expected, Calibrated(input)[5, 5]);
    }

    [Fact]
    public void The_zeros_before_a_late_sub_swath_are_not_blended_into_its_noise()
    {
        string input = WriteGrd(),
            noise = Directory.GetFiles(input, "noise-*", SearchOption.AllDirectories).Single();
        float expected = Calibrated(input)[50, 2];
        var table = XElement.Load(noise);
        var first = table.Descendants("noiseRangeLut").First();
        first.Value = $"{first.Value.Split(' ')[0]} 0 0 0";
        table.Save(noise);

        Assert.Equal(expected, Calibrated(input)[50, 2], 1e-7);
    }

    private string WriteGrd() =>
        new GrdScene(60, 40).Write(At("scene.SAFE"), _ => new MemoryImage(Plane.Generate(60, 40, (_, _) => 100)));

    private Plane Calibrated(string input)
    {
        Redo(
            "calibrate",
            new
            {
                input,
                RemoveNoise = true,
                Output = At("out.tif"),
            }
        );
        return ReadPlanes(At("out.tif"))[0];
    }
}
