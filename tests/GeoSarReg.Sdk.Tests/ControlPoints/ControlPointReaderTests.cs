namespace GeoSarReg.Sdk.Tests;

public class ControlPointReaderTests : Workspace
{
    private static readonly ImageFile Plain = new(4000, 4000);

    [Theory]
    [InlineData("a.csv", "Col,Row,Easting,Northing,used\n10.5,20.5,700,900,yes\n1,1,1,1,no", false)]
    [InlineData("a.points", "mapX,mapY,pixelX,pixelY,enable\n700,900,10.5,-20.5,1\n1,1,1,-1,0", false)]
    [InlineData("a.points", "#CRS: \nmapX,mapY,sourceX,sourceY,enable\n700,900,121,159,1", true)]
    [InlineData("a.pts", "; ENVI Image to Map GCP File\n700 900 11.5 21.5", false)]
    [InlineData("a.txt", "10\t-20\t700\t900\nnotes", false)]
    [InlineData("a.txt", "121,0 159,0 700 900", true)]
    [InlineData("a.txt", "# 1 -1 2 2\n\"10\" \"-20\" \"700\" \"900\"\ncorner: 1 2 3 4", false)]
    [InlineData("a.txt", "10\u00A0−20 700 900", false)]
    [InlineData("a.csv", "name,pixel,line,x,y,enable\nchurch,10.5,20.5,700,900,1\nTotal,10.5,20.5,700,900,0", false)]
    public void Each_convention_becomes_gdals(string name, string text, bool georeferenced)
    {
        var read = ControlPointReader.Read(
            WriteText(name, text),
            Plain with
            {
                GeoTransform = georeferenced ? new(2, 0, 100, 0, -2, 200) : null,
            }
        );

        Assert.Equal(new(new(10.5, 20.5), new(700, 900)), Assert.Single(read.ControlPoints));
    }

    [Theory]
    [InlineData("a.csv", "pixel,line,x,y\n", "no enabled")]
    [InlineData("a.csv", "pixel,line,x,y\n9000,1,1,1", "outside")]
    [InlineData("a.csv", "pixel,line,x,y,enable\n1,1,1,1,FALSCH", "line 2")]
    [InlineData("a.csv", "name,pixel,line,x,y\na,1,1,1,1\nb,2,2,2,2\nTotal,3,3,3,3", "line 4 is labelled 'Total'")]
    [InlineData(
        "a.csv",
        "pixel,line,x,y,name\n1,1,1,1,a\n3,3,3,3,b\n2,2,2,2,MEAN:\n1,1,1,1,spread",
        "line 4 is labelled 'MEAN:'"
    )]
    [InlineData("a.csv", "a,b\n1,2", "not a known kind")]
    [InlineData("a.txt", "1 -2 3 4\n1 -2 3", "line 2")]
    [InlineData("a.txt", "1 -2 3 4\n#N/A -2 3 4", "line 2")]
    [InlineData("a.csv", "\n", "is empty")]
    [InlineData("a.points", "#CRS: EPSG:4326\nmapX,mapY,sourceX,sourceY\n700,900,1,-1", "not in degrees")]
    public void Doubtful_files_are_refused(string name, string text, string cause) =>
        Assert.Contains(
            cause,
            Assert.Throws<InputException>(() => ControlPointReader.Read(WriteText(name, text), Plain)).Message
        );

    /// <summary>
    /// The images are not at hand, so a file whose source is in layer units gets a north-up geotransform that covers
    /// it.
    /// </summary>
    [RealDataTheory]
    [InlineData("arcgis_links_webmercator.txt", 4, 146.42, 77.82, null, 0.01, 0, 2)]
    [InlineData("arcgis_links_with_user_notes.txt", 4, 983.93, 187.99, null, 0.01, 0, 30)]
    [InlineData("envi_image_to_map.pts", 9, 287, 495, null)]
    [InlineData("qgis_new_georeferenced_source.points", 3, 0, 3000, "EPSG:3857", 0.01, 0, 30)]
    [InlineData("qgis_new_utm.points", 6, 1837.57, 2407.43, "EPSG:26911")]
    [InlineData("qgis_old_5col.points", 6, 4.51, 366.39, null)]
    [InlineData("qgis_old_5col_disabled_point.points", 5, 2.01, 182.54, null)]
    [InlineData("qgis_old_8col_georeferenced_source.points", 14, 824.84, 2785.83, null, 1, 1_986_000, 785_000)]
    public void Real_files_are_read(
        string name,
        int count,
        double pixel,
        double line,
        string? crs,
        double size = 0,
        double left = 0,
        double top = 0
    )
    {
        var read = ControlPointReader.Read(
            RealData.At($"gcp/{name}"),
            Plain with
            {
                GeoTransform = size > 0 ? new(size, 0, left, 0, -size, top) : null,
            }
        );

        Assert.Equal(count, read.ControlPoints.Count);
        Assert.InRange((read.ControlPoints[0].Pixel - new Point2(pixel, line)).Length, 0, 0.01);
        Assert.Equal(crs is null ? null : Crs.Parse(crs).Name, read.Crs?.Name);
    }

    [RealDataFact]
    public void A_real_file_whose_crs_contradicts_its_numbers_is_refused() =>
        Assert.Contains(
            "not in degrees",
            Assert
                .Throws<InputException>(() =>
                    ControlPointReader.Read(RealData.At("gcp/qgis_new_wrong_crs.points"), Plain)
                )
                .Message
        );
}
