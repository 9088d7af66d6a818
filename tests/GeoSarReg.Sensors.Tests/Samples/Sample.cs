using System.Xml.Linq;

namespace GeoSarReg.Sensors.Tests;

/// <summary>A small product as its vendor lays it out, and the truth about it.</summary>
/// <param name="Input">What a user names.</param>
/// <param name="Shown">The position that a pixel shows.</param>
internal sealed record Sample(string Format, string Input, Func<Point2, Point3> Shown)
{
    public const int Width = 48,
        Height = 40;

    /// <summary>The factor from power to backscatter that the samples state.</summary>
    public const double Factor = 4e-6;

    /// <summary>The file that holds the geometry, and the one that holds the pixels.</summary>
    public string Metadata { get; init; } = Input;

    public string Image { get; init; } = Input;

    /// <summary>What <see cref="Factor"/> gives; none if the product cannot be calibrated.</summary>
    public Radiometry Radiometry { get; init; } = Radiometry.Beta0;

    /// <summary>
    /// Of the samples' pixels. A multiple of five, so that a complex one is 3 + 4i times a whole number.
    /// </summary>
    public static float Amplitude(int x, int y) => 5 * (20 + x + 2 * y);

    public static Plane[] Planes(bool isComplex) => isComplex ? [Scaled(3), Scaled(4)] : [Scaled(5)];

    /// <summary>With the sample's pixels, in a folder that is made if need be.</summary>
    public static string WriteTiff(string path, PixelType type, RasterLayout? layout = null, int bands = 1)
    {
        layout = (layout ?? new()) with { Type = type, Bands = [.. Enumerable.Repeat(new Band(), bands)] };
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        RasterWriter.Write(
            path,
            new(new MemoryImage(Planes(layout.PlaneCount == 2)), layout),
            new("GTiff", ["COMPRESS=NONE", "TILED=NO"]),
            new()
        );
        return path;
    }

    public static XElement E(string name, params object?[] content) => new(name, content);

    public static XAttribute A(string name, object value) => new(name, value);

    /// <summary>Elements for the three parts of a vector.</summary>
    public static XElement[] Parts(Point3 vector, string x, string y, string z) =>
        [E(x, vector.X), E(y, vector.Y), E(z, vector.Z)];

    public static string Save(XElement root, string path, XNamespace? space = null)
    {
        foreach (var element in root.DescendantsAndSelf())
        {
            element.Name = (space ?? XNamespace.None) + element.Name.LocalName;
        }

        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        root.Save(path);
        return path;
    }

    /// <summary>The centres of the corner pixels, and of some between.</summary>
    public static Point2[] Lattice() => new Box(0.5, 0.5, Width - 0.5, Height - 0.5).Grid(3);

    /// <summary>Writes the sample of a name into a folder.</summary>
    public static Sample Write(string name, string folder)
    {
        var (right, left) = (new Pass(), new Pass(LooksRight: false));
        return name.Split(' ') switch
        {
            ["sicd", "amplitude-and-phase"] => SicdSample.Write(folder, right, "PLANE", isPolar: true),
            ["sicd", "segments"] => SicdSample.Write(folder, right, "PLANE", segments: 4),
            ["sicd", var grid, var side] => SicdSample.Write(folder, side == "left" ? left : right, grid),
            ["capella", "stripmap"] => CapellaSample.Write(folder, left, isPolarFormat: false),
            ["capella", "spotlight"] => CapellaSample.Write(folder, left, isPolarFormat: true),
            ["iceye", var container] => IceyeSample.Write(folder, container == "xml" ? left : right, container),
            ["terrasar-x", var variant] => TerraSarSample.Write(
                folder,
                variant == "ssc" ? left : right,
                inGroundRange: variant == "mgd"
            ),
            ["radarsat-2", var type] => RadarsatSample.Write(
                folder,
                type == "slc" ? left : right,
                isRcm: false,
                isComplex: type == "slc"
            ),
            ["rcm", var type] => RadarsatSample.Write(folder, right, isRcm: true, isComplex: type == "slc"),
            ["nisar", var parts] => NisarSample.Write(folder, left, inHalves: parts == "halves"),
            ["envisat", var type] => EnvisatSample.Write(folder, isComplex: type == "ims"),
            ["gamma", var type] => GammaSample.Write(folder, type == "slc" ? left : right, isComplex: type == "slc"),
            _ => throw new ArgumentException($"There is no sample '{name}'.", nameof(name)),
        };
    }

    private static Plane Scaled(int fifths) => Plane.Generate(Width, Height, (x, y) => Amplitude(x, y) / 5 * fifths);
}
