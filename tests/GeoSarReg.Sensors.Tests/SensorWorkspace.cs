using System.Globalization;
using System.Text.Json.Nodes;
using GeoSarReg.Host;

namespace GeoSarReg.Sensors.Tests;

/// <summary>A workspace with short ways to ask where pixels lie.</summary>
public class SensorWorkspace : Workspace
{
    /// <summary>Runs a tool, and may replace its earlier output.</summary>
    protected static JsonObject Redo(string tool, object arguments, Action<MessageLevel, string>? log = null) =>
        Checkout.Host.Run(tool, arguments, new() { Overwrite = true, Log = log });

    protected static string Problem(string tool, object arguments) =>
        Assert.Throws<InputException>(() => Redo(tool, arguments)).Message;

    protected static string Warnings(JsonObject results) => string.Join('\n', results["warnings"]!.AsArray());

    /// <summary>The numbers under the header; NaN for an empty cell.</summary>
    protected static double[][] ReadRows(string path) =>
        [
            .. File.ReadLines(path)
                .Skip(1)
                .Select(line =>
                    Array.ConvertAll(line.Split(','), cell =>
                        cell == "" ? double.NaN : double.Parse(cell, CultureInfo.InvariantCulture)
                    )
                ),
        ];

    protected string WriteRows(string header, IEnumerable<double[]> rows) =>
        WriteText(
            "points.csv",
            $"{header}\n{string.Concat(rows.Select(row => $"{Pass.Words(row).Replace(' ', ',')}\n"))}"
        );

    /// <summary>How far, at most, locate puts pixels from the positions that they show, in metres.</summary>
    protected double LocateError(string input, IEnumerable<Point2> pixels, Func<Point2, Point3> shown)
    {
        string points = WriteRows(
            "pixel,line,height",
            pixels.Select(pixel => new[] { pixel.X, pixel.Y, Pass.Geodetic(shown(pixel)).Height })
        );
        Redo(
            "locate",
            new
            {
                input,
                points,
                Output = At("located.csv"),
            }
        );
        return ReadRows(At("located.csv"))
            .Select(row => (GrdScene.Ecef(new(row[3], row[4]), row[2]) - shown(new(row[0], row[1]))).Length)
            .Aggregate(Math.Max);
    }

    /// <summary>How far, at most, locate --inverse puts those positions from their pixels.</summary>
    protected double InverseError(string input, Point2[] pixels, Func<Point2, Point3> shown)
    {
        string points = WriteRows(
            "lon,lat,height",
            pixels
                .Select(shown)
                .Select(Pass.Geodetic)
                .Select(place => new[] { place.LonLat.X, place.LonLat.Y, place.Height })
        );
        Redo(
            "locate",
            new
            {
                input,
                points,
                Output = At("located.csv"),
                Inverse = true,
            }
        );
        return ReadRows(At("located.csv"))
            .Zip(pixels, (row, pixel) => (new Point2(row[3], row[4]) - pixel).Length)
            .Aggregate(Math.Max);
    }

    /// <summary>The value of a raster on a map grid at a longitude and latitude.</summary>
    protected static float ValueAt(string path, Point2 lonLat, int band = 0)
    {
        using var raster = Raster.Open(path);
        var placed = raster.Layout.Georeferencing;
        var cell = placed.GeoTransform!.ApplyInverse(Crs.Wgs84.To(placed.Crs!, Box.Around([lonLat])).Apply(lonLat));
        return Resampler.Bilinear(raster.Pixels.Read(raster.Pixels.Bounds)[band], cell.X, cell.Y);
    }
}
