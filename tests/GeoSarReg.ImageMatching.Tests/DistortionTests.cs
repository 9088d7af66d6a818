namespace GeoSarReg.ImageMatching.Tests;

public class DistortionTests : Workspace
{
    [Fact]
    public void Relief_is_warned_of_and_keeps_a_scene_out_of_a_block()
    {
        Run(
            "simulate",
            new
            {
                Output = Folder,
                Seed = 102,
                Width = 320,
                Height = 320,
                View = "sar-reference",
                Relief = 250,
                LookAzimuth = 90,
            }
        );

        var results = Run(
            "tie-points",
            new
            {
                Input = At("sar.tif"),
                Reference = At("sar-reference.tif"),
                Registration = At("out.json"),
            }
        );

        Assert.InRange((double)results["predicted_rms"]!, 3, 20);
        Assert.Contains("relief", (string)results["warnings"]![0]!);
        string[] scenes = [At("sar-reference.tif"), At("sar.tif")];
        Assert.Contains(
            "--max-error",
            Assert
                .Throws<RefusalException>(() =>
                    Run(
                        "adjust-block",
                        new
                        {
                            Input = scenes,
                            Output = At("block"),
                            NoMosaic = true,
                        }
                    )
                )
                .Message
        );
    }

    [Fact]
    public void Tie_points_on_one_side_of_a_seam_do_not_vouch_for_the_other()
    {
        Run(
            "simulate",
            new
            {
                Output = Folder,
                Width = 320,
                Height = 320,
                View = "sar-reference",
            }
        );
        string input = Seamed.Write(this, At("sar.tif"), firstRow: 200, shift: 40);

        var results = Run(
            "tie-points",
            new
            {
                input,
                Reference = At("sar-reference.tif"),
                Registration = At("out.json"),
            }
        );

        Assert.InRange((double)results["predicted_rms"]!, 18, 30);
        Assert.Contains("px RMS off", (string)results["warnings"]![0]!);
    }

    [Fact]
    public void Regions_state_the_error_that_their_centroids_hide()
    {
        Run(
            "simulate",
            new
            {
                Output = Folder,
                Seed = 106,
                Width = 256,
                Height = 256,
                View = "optical",
                Dual = true,
                Relief = 150,
                LookAzimuth = 250,
                Looks = 2,
                Warp = 4,
            }
        );

        var results = Run(
            "match-regions",
            new
            {
                Input = At("sar.tif"),
                Reference = At("optical.tif"),
                Registration = At("out.json"),
            }
        );

        double error = (double)
            Run("evaluate", new { Registration = At("out.json"), Points = At("check-points.csv") })["rms"]!;
        Assert.InRange((double)results["predicted_rms"]! / error, 0.7, 1.3);
    }
}
