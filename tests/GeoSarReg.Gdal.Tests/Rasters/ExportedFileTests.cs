namespace GeoSarReg.Gdal.Tests;

/// <summary>Rasters as other programs write them.</summary>
public class ExportedFileTests : Workspace
{
    private static readonly Georeferencing Place = new()
    {
        GeoTransform = new(0.25, 0, 9, 0, -0.25, 48),
        Crs = Crs.Wgs84,
    };

    [Fact]
    public void Beam_dimap_gives_its_bands_with_their_names_encoding_and_place()
    {
        string path = Dimap(
            """
            <Coordinate_Reference_System><WKT>EPSG:32632</WKT></Coordinate_Reference_System>
            <Geoposition><IMAGE_TO_MODEL_TRANSFORM>10,1,2,-10,500000,5300000</IMAGE_TO_MODEL_TRANSFORM></Geoposition>
            """
        );

        using var raster = Raster.Open(path);

        var planes = raster.Pixels.Read(raster.Pixels.Bounds);
        Assert.Equal(["Sigma0_VV", "Sigma0_VH"], raster.Layout.Bands.Select(band => band.Description));
        Assert.Equal((float.NaN, 6.5f, 13f), (planes[0][0, 0], planes[0][3, 1], planes[1][3, 1]));
        Assert.Equal(new(10, 2, 500_000, 1, -10, 5_300_000), raster.Layout.Georeferencing.GeoTransform);
        Assert.Contains("Ratio", Assert.Single(raster.Notes));
    }

    [Fact]
    public void Beam_dimap_in_radar_geometry_is_placed_by_its_tie_point_grids()
    {
        string Grid(string name, int index)
        {
            Write($"{name}.img", [Plane.Generate(2, 2, (x, y) => index == 0 ? 48 - y : 9 + x)], "ENVI");
            return $"""
                <Tie_Point_Grid_File><TIE_POINT_GRID_FILE_PATH href="{name}.hdr"/>
                <TIE_POINT_GRID_INDEX>{index}</TIE_POINT_GRID_INDEX></Tie_Point_Grid_File>
                <Tie_Point_Grid_Info><TIE_POINT_GRID_INDEX>{index}</TIE_POINT_GRID_INDEX>
                <TIE_POINT_GRID_NAME>{name}</TIE_POINT_GRID_NAME><OFFSET_X>0.5</OFFSET_X><OFFSET_Y>0.5</OFFSET_Y>
                <STEP_X>7</STEP_X><STEP_Y>5</STEP_Y></Tie_Point_Grid_Info>
                """;
        }

        using var raster = Raster.Open(Dimap(Grid("latitude", 0) + Grid("longitude", 1)));

        Assert.Equal(new(new(7.5, 5.5), new(10, 47)), raster.Layout.Georeferencing.ControlPoints[^1]);
    }

    [Fact]
    public void Beam_dimap_with_a_cut_off_band_is_refused()
    {
        string path = Dimap("");
        File.WriteAllBytes(At("a.data/Sigma0_VH.img"), File.ReadAllBytes(At("a.data/Sigma0_VH.img"))[..^8]);

        Assert.Contains("cut off", Assert.Throws<GdalException>(() => Raster.Open(path)).Message);
    }

    [Fact]
    public void Variables_of_an_hdf5_file_keep_their_place_together_and_by_name()
    {
        File.Move(Write("a.nc", [Ramp(), Ramp()], "netCDF", Place, "FORMAT=NC4"), At("a.h5"));

        using var whole = Raster.Open(At("a.h5"));
        using var one = Raster.Open($"HDF5:\"{At("a.h5")}\"://Band2");

        Assert.Equal(["Band1", "Band2"], whole.Layout.Bands.Select(band => band.Description));
        Assert.All([whole, one], raster =>
        {
            Assert.Equal(Place.GeoTransform, raster.Layout.Georeferencing.GeoTransform);
            Assert.Equal(13, raster.Pixels.Read(raster.Pixels.Bounds)[0][3, 1]);
        });
    }

    [Fact]
    public void A_geoid_in_the_keys_of_geotiff_1_0_is_seen()
    {
        string path = Write(
            "a.tif",
            [Ramp()],
            "GTiff",
            Place with
            {
                Crs = Crs.Parse("EPSG:4326+5773"),
            },
            "GEOTIFF_VERSION=1.0"
        );

        Assert.Contains("EGM96", HeightsOf(path)!.Name);
    }

    [Theory]
    [InlineData("WGS84", null)]
    [InlineData("EGM96", "EGM96")]
    public void An_isce_header_names_the_datum(string reference, string? geoid)
    {
        string path = Write("a.dem", [Ramp()], "ISCE", Place);
        string property = $"""<property name="reference"><value>{reference}</value></property></imageFile>""";
        WriteText("a.dem.xml", File.ReadAllText($"{path}.xml").Replace("</imageFile>", property));

        Assert.Equal(geoid, HeightsOf(path)!.Name?[..5]);
    }

    [Fact]
    public void Padding_between_a_jpegs_headers_does_no_harm_but_a_missing_end_does()
    {
        var random = new Random(1);
        var noise = new MemoryImage([Plane.Generate(64, 64, (_, _) => random.Next(20, 200))]);
        RasterWriter.Write(At("a.jpg"), new(noise, new() { Type = PixelType.Byte }), new(), new());
        byte[] whole = File.ReadAllBytes(At("a.jpg"));
        int tables = whole.AsSpan().IndexOf<byte>([0xFF, 0xDB]);
        byte[] padded = [.. whole[..tables], 0, 0, .. whole[tables..]];
        File.WriteAllBytes(At("padded.jpg"), padded);
        File.WriteAllBytes(At("cut.jpg"), padded[..^600]);

        Assert.Equal(ReadPlanes(At("a.jpg"))[0].Values.ToArray(), ReadPlanes(At("padded.jpg"))[0].Values.ToArray());
        Assert.Throws<GdalException>(() => ReadPlanes(At("cut.jpg")));
    }

    private static Plane Ramp() => Plane.Generate(8, 6, (x, y) => x + 10 * y);

    private static VerticalCrs? HeightsOf(string path)
    {
        using var raster = Raster.Open(path);
        return VerticalCrs.Split(raster.Layout.Georeferencing.Crs!).Vertical;
    }

    private string Write(
        string name,
        Plane[] planes,
        string driver,
        Georeferencing? place = null,
        params string[] options
    )
    {
        var layout = new RasterLayout { Bands = [.. planes.Select(_ => new Band())], Georeferencing = place ?? new() };
        RasterWriter.Write(At(name), new(new MemoryImage(planes), layout), new(driver, options), new());
        return At(name);
    }

    private string Dimap(string place)
    {
        Directory.CreateDirectory(At("a.data"));
        Write("a.data/Sigma0_VV.img", [Ramp()], "ENVI");
        Write("a.data/Sigma0_VH.img", [Ramp()], "ENVI");
        return WriteText(
            "a.dim",
            $"""
            <Dimap_Document>{place}<Data_Access>
            <Data_File><DATA_FILE_PATH href="a.data/Sigma0_VH.hdr"/><BAND_INDEX>1</BAND_INDEX></Data_File>
            <Data_File><DATA_FILE_PATH href="a.data/Sigma0_VV.hdr"/><BAND_INDEX>0</BAND_INDEX></Data_File>
            </Data_Access><Image_Interpretation>
            <Spectral_Band_Info><BAND_INDEX>0</BAND_INDEX><BAND_NAME>Sigma0_VV</BAND_NAME>
            <SCALING_FACTOR>0.5</SCALING_FACTOR>
            <NO_DATA_VALUE_USED>true</NO_DATA_VALUE_USED><NO_DATA_VALUE>0.0</NO_DATA_VALUE></Spectral_Band_Info>
            <Spectral_Band_Info><BAND_INDEX>1</BAND_INDEX><BAND_NAME>Sigma0_VH</BAND_NAME></Spectral_Band_Info>
            <Spectral_Band_Info><BAND_INDEX>2</BAND_INDEX><BAND_NAME>Ratio</BAND_NAME>
            <VIRTUAL_BAND>true</VIRTUAL_BAND></Spectral_Band_Info>
            </Image_Interpretation></Dimap_Document>
            """
        );
    }
}
