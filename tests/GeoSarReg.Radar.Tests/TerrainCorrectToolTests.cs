using Xunit.Abstractions;

namespace GeoSarReg.Radar.Tests;

public class TerrainCorrectToolTests(ITestOutputHelper log) : SceneWorkspace
{
    private static readonly GrdScene Scene = new(300, 260);

    [Theory]
    [InlineData(5, 46, -12)]
    [InlineData(-60, -20, 192)]
    [InlineData(175.853, -17, -12)]
    [InlineData(20, 81.5, -90)]
    public void Each_cell_shows_the_pixel_that_closed_form_geometry_gives(
        double longitude,
        double latitude,
        double heading
    )
    {
        var scene = Scene with { Nadir = new(longitude, latitude), HeadingDegrees = heading };
        var (grid, heights) = (
            GridUnder(scene, 160, 160, 30, 2500),
            Plane.Generate(160, 160, (x, y) => 2500 + 400 * MathF.Sin(x / 19f) * MathF.Cos(y / 23f))
        );
        string dem = WriteDem(heights, grid);
        Run(
            "terrain-correct",
            new
            {
                Input = WriteProduct(scene, (x, y) => 1000 + 3 * x + 2 * y),
                dem,
                DemHeights = "ellipsoid",
                Like = dem,
                Radiometry = "none",
                Output = At("out.tif"),
                Lookup = At("lookup.tif"),
            }
        );

        var (values, lookup, sight, toLonLat, inside) = (
            ReadPlanes(At("out.tif"))[0],
            ReadPlanes(At("lookup.tif")),
            scene.Sighter(),
            CellsToLonLat(grid),
            0
        );
        foreach (var (x, y) in Cells(heights))
        {
            var pixel = sight(GrdScene.Ecef(toLonLat.Apply(new(x + 0.5, y + 0.5)), heights[x, y])).Pixel;
            if (new Box(6, 6, 294, 254).Contains(pixel))
            {
                inside++;
                Assert.InRange((new Point2(lookup[0][x, y], lookup[1][x, y]) - pixel).Length, 0, 0.01);
                Assert.Equal(1000 + 3 * (pixel.X - 0.5) + 2 * (pixel.Y - 0.5), values[x, y], 0.3);
            }
            else if (!new Box(-0.1, -0.1, 300.1, 260.1).Contains(pixel))
            {
                Assert.True(float.IsNaN(values[x, y]) && float.IsNaN(lookup[0][x, y]));
            }
        }

        Assert.InRange(inside, 4000, 20_000);
    }

    [Theory]
    [InlineData("left")]
    [InlineData("right")]
    public void A_slant_range_image_is_placed_on_its_own_side_of_the_track(string side)
    {
        var (flight, heights) = (
            new Flight(side),
            Plane.Generate(100, 100, (x, y) => 300 + 4 * x + 100 * MathF.Sin(y / 9f))
        );
        string input = WriteRaster("slant.tif", [Plane.Generate(200, 200, (_, _) => 1)]),
            dem = WriteDem(heights, flight.Grid(100, 20));
        Run(
            "terrain-correct",
            new
            {
                input,
                Geometry = WriteText("g.json", flight.Json),
                dem,
                DemHeights = "ellipsoid",
                Like = dem,
                Output = At("out.tif"),
                Lookup = At("lookup.tif"),
            }
        );

        var lookup = ReadPlanes(At("lookup.tif"));
        double[] errors =
        [
            .. Cells(heights)
                .Where(at => !float.IsNaN(lookup[0][at.X, at.Y]))
                .Select(at =>
                    (
                        new Point2(lookup[0][at.X, at.Y], lookup[1][at.X, at.Y])
                        - Flight.Pixel(
                            GrdScene.Ecef(
                                flight.Grid(100, 20).GeoTransform!.Apply(new(at.X + 0.5, at.Y + 0.5)),
                                heights[at.X, at.Y]
                            )
                        )
                    ).Length
                ),
        ];
        Assert.InRange(errors.Length, 3000, 10_000);
        Assert.InRange(errors.Max(), 0, 0.01);
        string blind = WriteText("blind.json", new Flight(side == "left" ? "right" : "left").Json);
        Assert.Contains(
            "no heights under",
            Problem(
                "terrain-correct",
                new
                {
                    input,
                    Geometry = blind,
                    dem,
                    Output = At("blind.tif"),
                }
            )
        );
    }

    [Fact]
    public void A_uniform_scatterer_in_steep_hills_comes_out_flat()
    {
        var (heights, grid) = (Shaded.Terrain(120, 1.3), GridUnder(Scene, 120, 120, 30, 500));
        string dem = WriteDem(heights, grid),
            input = Scene.Write(At("scene.SAFE"), _ => Facets.Numbers(Facets.Image(Scene, heights, grid, 8, _ => 0.1)));
        Run(
            "terrain-correct",
            new
            {
                input,
                dem,
                DemHeights = "ellipsoid",
                Db = true,
                Output = At("flat.tif"),
                Mask = At("mask.tif"),
            }
        );
        Run(
            "terrain-correct",
            new
            {
                input,
                dem,
                DemHeights = "ellipsoid",
                Db = true,
                Output = At("gamma.tif"),
                Radiometry = "gamma0",
            }
        );

        var (flat, gamma, mask) = (
            ReadPlanes(At("flat.tif"))[0],
            ReadPlanes(At("gamma.tif"))[0],
            ReadPlanes(At("mask.tif"))[0]
        );
        var plain = Cells(mask).Where(at => mask[at.X, at.Y] == 0 && !float.IsNaN(flat[at.X, at.Y])).ToList();
        double[] errors = [.. plain.Select(at => Math.Abs(flat[at.X, at.Y] + 10.0))];
        log.WriteLine(
            $"{plain.Count} cells, {Cells(mask).Count(at => mask[at.X, at.Y] > 0)} masked: median "
                + $"{Quantile(errors, 0.5):F3} dB, 99 % {Quantile(errors, 0.99):F3} dB"
        );
        Assert.InRange(plain.Count, 0.99 * Cells(mask).Count(at => mask[at.X, at.Y] == 0), int.MaxValue);
        Assert.InRange(Quantile(errors, 0.5), 0, 0.05);
        Assert.InRange(Quantile(errors, 0.99), 0, 0.5);
        Assert.InRange(Quantile(plain.Select(at => Math.Abs(gamma[at.X, at.Y] + 10.0)), 0.5), 1, 10);
    }

    [Fact]
    public void A_ridge_lays_over_the_ground_before_it_and_shades_the_ground_behind()
    {
        // The radar looks east at a ridge 500 m high, whose faces rise 5 m in 1.
        var scene = Scene with { Nadir = new(4.5, 0), HeadingDegrees = 0 };
        var (grid, heights) = (
            GridUnder(scene, 400, 60, 10),
            Plane.Generate(400, 60, (x, _) => Math.Max(0, 500 - 50 * Math.Abs(x - 220)))
        );
        string dem = WriteDem(heights, grid);
        Run(
            "terrain-correct",
            new
            {
                Input = WriteProduct(scene, (_, _) => 100),
                dem,
                DemHeights = "ellipsoid",
                Like = dem,
                Output = At("out.tif"),
                Mask = At("mask.tif"),
                Incidence = At("angle.tif"),
            }
        );

        var (values, mask, angles) = (
            ReadPlanes(At("out.tif"))[0],
            ReadPlanes(At("mask.tif"))[0],
            ReadPlanes(At("angle.tif"))[0]
        );
        var lonLat = CellsToLonLat(grid).Apply(new(220, 30));
        double incidence = Math.Acos(
                scene.Sighter()(GrdScene.Ecef(lonLat, 0)).Look.Dot(GrdScene.Ecef(lonLat, 1) - GrdScene.Ecef(lonLat, 0))
            ),
            degrees = double.RadiansToDegrees(incidence);
        int[] layover = [.. Enumerable.Range(80, 240).Where(x => mask[x, 30] is 1 or 3)],
            shadow = [.. Enumerable.Range(80, 240).Where(x => mask[x, 30] is 2 or 3)];
        Assert.Equal(220 - 50 / Math.Tan(incidence), layover[0], 1.5);
        Assert.Equal((layover.Length - 1, shadow.Length - 1), (layover[^1] - layover[0], shadow[^1] - shadow[0]));
        Assert.Equal(220, shadow[0], 1.5);
        Assert.Equal(220 + 50 * Math.Tan(incidence), shadow[^1], 1.5);
        Assert.True(float.IsNaN(values[240, 30]));
        Assert.Equal(Math.Pow(100 / GrdScene.Beta, 2) * Math.Tan(incidence), values[280, 30], 1e-4);
        Assert.Equal(degrees, angles[240, 30], 0.05);
        Assert.Equal(78.69 - degrees, angles[215, 30], 0.05);
        Assert.Equal(78.69 + degrees, angles[225, 30], 0.05);
    }

    [Fact]
    public void The_vertical_datum_and_unit_are_read_and_a_missing_one_is_warned_of()
    {
        string input = WriteProduct(Scene, (_, _) => 100);
        var grid = new Georeferencing
        {
            GeoTransform = new(0.001, 0, Scene.Centre.X - 0.04, 0, -0.001, Scene.Centre.Y + 0.04),
            Crs = Crs.Wgs84,
        };
        string[] geoid = Peer(
                "sh",
                "-c",
                $"echo {Scene.Centre.X} {Scene.Centre.Y} 0 | gdaltransform -s_srs EPSG:4326+5773 -t_srs EPSG:4979"
            )
            .Split(' ');
        float lift = float.Parse(geoid[2], System.Globalization.CultureInfo.InvariantCulture);

        var plain = Place("EPSG:4979", 100 + lift, "auto");
        Assert.InRange(lift, 40, 60);
        Assert.Equal(("ellipsoid", ""), (plain.Datum, plain.Warnings));
        foreach (
            var (crs, height, stated, warning) in new[]
            {
                ("EPSG:4326+5773", 100, "auto", "^$"),
                ("EPSG:4326", 100, "auto", "EGM96 geoid, since it declares no vertical datum"),
                ("EPSG:4326", 100, "egm96", "^$"),
                ("EPSG:4326+6360", 328.083f, "auto", "stands in for its own NAVD88"),
                ("EPSG:4326+5773", 100 + lift, "ellipsoid", "although it declares EGM96"),
            }
        )
        {
            var found = Place(crs, height, stated);
            Assert.Equal(plain.Pixel, found.Pixel, 0.02);
            Assert.Matches(warning, found.Warnings);
        }

        (float Pixel, string Datum, string Warnings) Place(string crs, float height, string demHeights)
        {
            var lookup = RasterOutput.InMemory();
            string dem = WriteDem(Plane.Generate(80, 80, (_, _) => height), grid with { Crs = Crs.Parse(crs) });
            var results = Run(
                "terrain-correct",
                new
                {
                    input,
                    dem,
                    demHeights,
                    Like = dem,
                    Output = RasterOutput.InMemory(),
                    lookup,
                }
            );
            return (
                lookup.Value.Pixels.Read(new(40, 40, 1, 1))[0][0, 0],
                (string)results["dem_heights"]!,
                Warnings(results)
            );
        }
    }

    [Fact]
    public void A_geoid_without_its_grid_is_an_error()
    {
        Directory.CreateDirectory(At("proj"));
        File.Copy(
            Peer(
                    "sh",
                    "-c",
                    "ls /usr/share/proj/proj.db /usr/local/share/proj/proj.db \"$PROJ_DATA/proj.db\" "
                        + "2>/dev/null | head -1"
                )
                .Trim(),
            At("proj/proj.db")
        );

        var outcome = Execute(
            "env",
            $"PROJ_DATA={At("proj")}",
            $"PROJ_LIB={At("proj")}",
            $"XDG_DATA_HOME={Folder}",
            "PROJ_NETWORK=OFF",
            "dotnet",
            Path.Combine(Checkout.Application, "geosarreg.dll"),
            "terrain-correct",
            "--input",
            WriteProduct(Scene, (_, _) => 100),
            "--dem",
            WriteLevelDem(Scene, 0),
            "--dem-heights",
            "egm96",
            "--output",
            "out.tif"
        );

        Assert.Equal(2, outcome.Exit);
        Assert.Contains("lacks the grid of the EGM96 geoid", outcome.Error);
    }

    [Fact]
    public void The_geometry_follows_a_calibrated_image_through_cutting_filtering_and_multilooking()
    {
        string input = WriteProduct(Scene, (x, y) => 1000 + 3 * x + 2 * y),
            dem = WriteLevelDem(Scene, 50);
        Run(
            "calibrate",
            new
            {
                input,
                Output = At("a.tif"),
                Window = "10,20,280,230",
                Radiometry = "beta0",
                Db = true,
            }
        );
        Peer("gdal_translate", "-q", "-srcwin", "7", "5", "260", "210", "a.tif", "b.tif");
        Run(
            "despeckle",
            new
            {
                Input = At("b.tif"),
                Output = At("c.tif"),
                Looks = 4,
                Radius = 1,
            }
        );
        Run(
            "multilook",
            new
            {
                Input = At("c.tif"),
                Output = At("d.tif"),
                RangeLooks = 2,
                AzimuthLooks = 3,
            }
        );
        Run(
            "terrain-correct",
            new
            {
                input,
                dem,
                Like = dem,
                Db = true,
                Output = At("direct.tif"),
                Lookup = At("whole.tif"),
            }
        );
        Run(
            "terrain-correct",
            new
            {
                Input = At("d.tif"),
                dem,
                Like = dem,
                Radiometry = "flattened",
                Output = At("out.tif"),
                Lookup = At("part.tif"),
            }
        );

        Plane[] whole = ReadPlanes(At("whole.tif")),
            part = ReadPlanes(At("part.tif"));
        Assert.Equal((whole[0][40, 40] - 17) / 2, part[0][40, 40], 0.002);
        Assert.Equal((whole[1][40, 40] - 25) / 3, part[1][40, 40], 0.002);
        Assert.Equal(ReadPlanes(At("direct.tif"))[0][40, 40], ReadPlanes(At("out.tif"))[0][40, 40], 0.005);
        Assert.Contains(
            "already on a map grid",
            Problem(
                "terrain-correct",
                new
                {
                    Input = At("out.tif"),
                    dem,
                    Output = At("again.tif"),
                }
            )
        );
        Peer("gdal_translate", "-q", "-nogcp", "-srcwin", "7", "5", "260", "210", "a.tif", "lost.tif");
        Assert.Contains(
            "no longer holds",
            Problem(
                "terrain-correct",
                new
                {
                    Input = At("lost.tif"),
                    dem,
                    Output = At("again.tif"),
                }
            )
        );
    }

    [Fact]
    public void The_output_does_not_depend_on_threads_tiles_or_memory()
    {
        var heights = Shaded.Terrain(120, 1.5);
        Array.ForEach([.. new Window(50, 60, 9, 5).Tiles(1, 1)], at => heights[at.X, at.Y] = float.NaN);
        string input = WriteProduct(Scene with { Processor = "002.70" }, (x, y) => 1 + x * y % 300),
            dem = WriteDem(heights, GridUnder(Scene, 120, 120, 30, 500));

        float[][] results =
        [
            .. new TileScheduler[]
            {
                new() { Threads = 1, MemoryBytes = 1 },
                new() { Threads = 4, TileSize = 71 },
            }.Select(scheduler =>
            {
                RasterOutput output = RasterOutput.InMemory(),
                    mask = RasterOutput.InMemory(),
                    incidence = RasterOutput.InMemory();
                Checkout.Host.Run(
                    "terrain-correct",
                    new
                    {
                        input,
                        dem,
                        RemoveNoise = true,
                        output,
                        mask,
                        incidence,
                    },
                    new() { Scheduler = scheduler }
                );
                return new[] { output, mask, incidence }
                    .SelectMany(each => Speckled.InTiles(each.Value.Pixels, 512))
                    .ToArray();
            }),
        ];

        Assert.InRange(results[0].Count(value => value > 0), 100_000, int.MaxValue);
        Assert.Equal(results[0], results[1]);
    }

    [Fact]
    public void Undeclared_voids_are_no_data_and_do_not_brighten_their_neighbours()
    {
        string dem = WriteDem(
            Plane.Generate(80, 80, (x, y) => x / 4 == 10 && y / 4 == 10 ? -32768 : 0),
            GridUnder(Scene, 80, 80, 50)
        );
        var results = Run(
            "terrain-correct",
            new
            {
                Input = WriteProduct(Scene, (_, _) => 100),
                dem,
                DemHeights = "ellipsoid",
                Like = dem,
                Output = At("out.tif"),
            }
        );

        var values = ReadPlanes(At("out.tif"))[0];
        float[] data = Array.FindAll(values.Values.ToArray(), float.IsFinite);
        Assert.Contains("taken as voids", Warnings(results));
        Assert.True(float.IsNaN(values[41, 41]) && float.IsFinite(values[46, 41]));
        Assert.InRange(data.Max() / data.Min(), 1, 1.02);
    }

    [Fact]
    public void An_empty_output_is_an_error_unless_the_geometry_is_wanted_too()
    {
        string input = WriteProduct(Scene, (_, _) => 0),
            dem = WriteLevelDem(Scene, 0);

        Assert.Contains(
            "is blank where",
            Problem(
                "terrain-correct",
                new
                {
                    input,
                    dem,
                    Like = dem,
                    Output = At("out.tif"),
                    Mask = At("mask.tif"),
                }
            )
        );
        Assert.False(File.Exists(At("out.tif")));

        var results = Run(
            "terrain-correct",
            new
            {
                input,
                dem,
                Like = dem,
                Output = At("out.tif"),
                Lookup = At("lookup.tif"),
            }
        );
        Assert.Contains("only 0 %", Warnings(results));
        Assert.True(float.IsFinite(ReadPlanes(At("lookup.tif"))[0][40, 40]));
    }

    [Theory]
    [InlineData(0, "band 1 VV")]
    [InlineData(1, "band 2 VH")]
    public void One_blank_polarisation_is_named(int blank, string band)
    {
        var scene = Scene with { Polarisations = ["VV", "VH"] };
        string input = scene.Write(At("scene.SAFE"), channel => new MemoryImage(
            Plane.Generate(scene.Width, scene.Height, (_, _) => channel == blank ? 0 : 100)
        ));
        string dem = WriteLevelDem(Scene, 0);

        Assert.Contains(
            $"got a value in {band};",
            Warnings(
                Run(
                    "terrain-correct",
                    new
                    {
                        input,
                        dem,
                        Like = dem,
                        Output = At("out.tif"),
                    }
                )
            )
        );
    }

    [Fact]
    public void An_extent_sets_the_grid_in_degrees_or_in_the_units_of_the_crs()
    {
        var (input, dem, centre) = (
            WriteProduct(Scene, (_, _) => 100),
            WriteLevelDem(Scene, 0),
            GridUnder(Scene, 0, 0, 100)
        );
        var (x, y, place) = (centre.GeoTransform!.C, centre.GeoTransform.F, Scene.Centre);

        var metres = Run(
            "terrain-correct",
            new
            {
                input,
                dem,
                centre.Crs,
                Extent = $"{x},{y - 300},{x + 500},{y}",
                Output = At("a.tif"),
            }
        );
        var degrees = Run(
            "terrain-correct",
            new
            {
                input,
                dem,
                Extent = $"{place.X},{place.Y},{place.X + 0.001},{place.Y + 0.009}",
                Output = At("b.tif"),
            }
        );

        Assert.Equal((50, 30, 1), ((int)metres["width"]!, (int)metres["height"]!, (double)metres["filled"]!));
        Assert.Equal(centre.GeoTransform with { A = 10, E = -10 }, LayoutOf(At("a.tif")).Georeferencing.GeoTransform);
        Assert.InRange((int)degrees["height"]!, 100, 102);
        Assert.Contains(
            "--extent or --like misses",
            Problem(
                "terrain-correct",
                new
                {
                    input,
                    dem,
                    Extent = "1,2,3,4",
                    Output = At("c.tif"),
                }
            )
        );
    }

    [Fact]
    public void An_image_or_a_dem_that_cannot_be_placed_is_named()
    {
        string input = WriteProduct(Scene, (_, _) => 100),
            dem = WriteLevelDem(Scene, 0),
            plain = WriteRaster("plain.tif", [new(9, 9)]);
        string bare = WriteDem(new(80, 80), GridUnder(Scene, 80, 80, 100) with { Crs = null }, "bare.tif");

        Assert.Contains(
            "has no sensor model",
            Problem(
                "terrain-correct",
                new
                {
                    Input = plain,
                    dem,
                    Output = At("out.tif"),
                }
            )
        );
        Assert.Contains(
            "not on a map grid",
            Problem(
                "terrain-correct",
                new
                {
                    input,
                    Dem = plain,
                    Output = At("out.tif"),
                }
            )
        );
        Assert.Contains(
            "--dem-crs",
            Problem(
                "terrain-correct",
                new
                {
                    input,
                    Dem = bare,
                    Output = At("out.tif"),
                }
            )
        );
        Assert.Contains(
            "only voids",
            Problem(
                "terrain-correct",
                new
                {
                    input,
                    Dem = WriteDem(Plane.Filled(80, 80, float.NaN), GridUnder(Scene, 80, 80, 100), "void.tif"),
                    Output = At("out.tif"),
                }
            )
        );
        Assert.Contains(
            "no heights under",
            Problem(
                "terrain-correct",
                new
                {
                    input,
                    Dem = WriteLevelDem(Scene with { Nadir = new(5, 47) }, 0, "far.tif"),
                    Output = At("out.tif"),
                }
            )
        );
        Assert.False(File.Exists(At("out.tif")));
    }

    [Fact]
    public void The_ready_chain_makes_a_flat_cog_in_decibels()
    {
        var (scene, heights, grid) = (
            Scene with
            {
                Polarisations = ["VV", "VH"],
            },
            Shaded.Terrain(120, 0.6),
            GridUnder(Scene, 120, 120, 30, 500)
        );
        var beta = Facets.Image(scene, heights, grid, 5, _ => 0.1);
        string input = scene.Write(At("scene.SAFE"), channel =>
            Facets.Numbers(
                Speckled.Image(300, 260, 5, channel, (x, y) =>
                    beta[x, y] / (1 + 3 * channel) + (float)(scene.Noise(x, y) / Math.Pow(GrdScene.Beta, 2))
                )
            )
        );

        Checkout.Host.RunChain(
            "sentinel-1",
            new Dictionary<string, object>
            {
                ["scene"] = input,
                ["dem"] = WriteDem(heights, grid),
                ["dem-heights"] = "ellipsoid",
                ["out"] = At("out"),
            }
        );

        Assert.Contains("LAYOUT=COG", Peer("gdalinfo", "out/backscatter.tif"));
        foreach (var (plane, expected) in ReadPlanes(At("out/backscatter.tif")).Zip([-10, -16.02]))
        {
            double[] decibels = [.. plane.Values.ToArray().Where(float.IsFinite)];
            Assert.InRange(decibels.Length, 60_000, 100_000);
            Assert.Equal(expected, Quantile(decibels, 0.5), 0.2);
            Assert.InRange(Quantile(decibels, 0.84) - Quantile(decibels, 0.16), 0, 2);
        }
    }
}
