using System.Globalization;
using System.Runtime.InteropServices;
using GeoSarReg.Imaging;

namespace GeoSarReg.Gdal;

/// <summary>
/// A PolSARpro folder as one image: a file of raw little-endian floats for each element of T3, C3 or S2, and their size
/// in config.txt.
/// </summary>
internal sealed class PolSarProFolder : IImage
{
    private static readonly string[] Hermitian =
    [
        "11",
        "12_real",
        "12_imag",
        "13_real",
        "13_imag",
        "22",
        "23_real",
        "23_imag",
        "33",
    ];
    private static readonly string[][] Matrices =
    [
        [.. Hermitian.Select(element => "T" + element)],
        [.. Hermitian.Select(element => "C" + element)],
        ["s11", "s12", "s21", "s22"],
    ];

    /// <summary>Floats per pixel in each file.</summary>
    private readonly int parts;

    private PolSarProFolder(string folder, string[] elements)
    {
        parts = elements == Matrices[^1] ? 2 : 1;
        Files = [.. elements.Select(element => Path.Combine(folder, element + ".bin"))];
        string config = Path.Combine(folder, "config.txt");
        if (Files.Append(config).FirstOrDefault(file => !File.Exists(file)) is { } missing)
        {
            throw new GdalException(
                $"the PolSARpro folder '{folder}' has no {Path.GetFileName(missing)}; give a whole T3, C3 or S2 folder"
            );
        }

        string[] words = File.ReadAllText(config).Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        (Width, Height) = (Size("Ncol"), Size("Nrow"));
        long bytes = (long)Width * Height * parts * sizeof(float);
        if (Files.FirstOrDefault(file => new FileInfo(file).Length != bytes) is { } odd)
        {
            throw new GdalException(
                $"'{odd}' does not hold the {Width} × {Height} px that config.txt states; copy the folder again"
            );
        }

        Layout = new()
        {
            Type = parts == 2 ? PixelType.CFloat32 : PixelType.Float32,
            Bands = [.. elements.Select(element => new Band { Description = element })],
        };
        if (File.Exists(Files[0] + ".hdr") || File.Exists(Path.ChangeExtension(Files[0], ".hdr")))
        {
            using var first = Raster.Open(Files[0]);
            Layout = Layout with { Georeferencing = first.Layout.Georeferencing };
        }

        int Size(string key) =>
            int.TryParse(
                words.SkipWhile(word => word != key).ElementAtOrDefault(1),
                CultureInfo.InvariantCulture,
                out int size
            )
            && size > 0
                ? size
                : throw new GdalException(
                    $"'{config}' does not state {key}; add that word and, on the next line, the number"
                );
    }

    public int Width { get; }

    public int Height { get; }

    public int PlaneCount => Files.Length * parts;

    public string[] Files { get; }

    public RasterLayout Layout { get; }

    /// <summary>Null when the path is no such folder.</summary>
    public static PolSarProFolder? TryOpen(string path) =>
        Directory.Exists(path)
        && Array.Find(Matrices, elements => File.Exists(Path.Combine(path, elements[0] + ".bin"))) is { } found
            ? new(path, found)
            : null;

    public Plane[] Read(Window window) =>
        Clipped.Read(this, window, inside => [.. Files.SelectMany(file => Read(file, inside))]);

    private Plane[] Read(string file, Window window)
    {
        using var handle = File.OpenHandle(file);
        float[] values = new float[window.Width * window.Height * parts];
        for (int y = 0; y < window.Height; y++)
        {
            var row = values.AsSpan(y * window.Width * parts, window.Width * parts);
            RandomAccess.Read(
                handle,
                MemoryMarshal.AsBytes(row),
                ((long)(window.Y + y) * Width + window.X) * parts * sizeof(float)
            );
        }

        return [.. Enumerable.Range(0, parts).Select(Part)];

        Plane Part(int part) => Plane.Generate(window.Width, window.Height, (x, y) =>
            {
                float value = values[(y * window.Width + x) * parts + part];
                return float.IsFinite(value) ? value : float.NaN;
            });
    }
}
