using System.IO.Compression;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace GeoSarReg.Mapping;

/// <summary>Values at the nodes of a grid, rounded to a step so that a file holds them in about a byte each.</summary>
/// <remarks>
/// Nodes are at whole numbers from zero. Between them values are bilinear, and beyond them the nearest holds.
/// </remarks>
[JsonConverter(typeof(PackedGridConverter))]
public sealed class PackedGrid
{
    /// <summary>Far more than any that is written, so that a damaged file cannot ask for all memory.</summary>
    internal const int MostNodes = 1 << 25;

    private readonly float[] values;

    /// <param name="values">Row by row.</param>
    /// <param name="step">They are rounded to multiples of this.</param>
    public PackedGrid(int columns, int rows, ReadOnlySpan<float> values, double step)
    {
        if (columns < 1 || rows < 1 || (long)columns * rows != values.Length || !(step > 0))
        {
            throw new ArgumentException(
                $"A grid of {columns} × {rows} nodes cannot have {values.Length} values in steps of {step}."
            );
        }

        Columns = columns;
        Rows = rows;
        Step = step;
        this.values = new float[values.Length];
        Least = double.PositiveInfinity;
        Most = double.NegativeInfinity;
        for (int i = 0; i < values.Length; i++)
        {
            this.values[i] = (float)(Math.Round(values[i] / step) * step);
            Least = Math.Min(Least, this.values[i]);
            Most = Math.Max(Most, this.values[i]);
        }

        if (!double.IsFinite(Most - Least))
        {
            throw new ArgumentException("A grid's values must be finite.");
        }
    }

    public int Columns { get; }

    public int Rows { get; }

    public double Step { get; }

    public double Least { get; }

    public double Most { get; }

    public ReadOnlySpan<float> Values => values;

    public float this[int column, int row] => values[row * Columns + column];

    /// <summary>NaN for a position that is undefined.</summary>
    public double At(Point2 onGrid)
    {
        if (!onGrid.IsFinite)
        {
            return double.NaN;
        }

        double x = Math.Clamp(onGrid.X, 0, Columns - 1);
        double y = Math.Clamp(onGrid.Y, 0, Rows - 1);
        int column = (int)x;
        int row = (int)y;
        int node = row * Columns + column;
        int right = column + 1 < Columns ? 1 : 0;
        int below = node + (row + 1 < Rows ? Columns : 0);
        double upper = values[node] + (x - column) * (values[node + right] - values[node]);
        double lower = values[below] + (x - column) * (values[below + right] - values[below]);
        return upper + (y - row) * (lower - upper);
    }
}

/// <summary>
/// Stores the values as counts of steps, each less the one before it, as zigzag LEB128, in zlib and then Base64.
/// </summary>
internal sealed class PackedGridConverter : JsonConverter<PackedGrid>
{
    public override PackedGrid Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        var json = JsonElement.ParseValue(ref reader);
        try
        {
            int columns = json.GetProperty("columns").GetInt32();
            int rows = json.GetProperty("rows").GetInt32();
            double step = json.GetProperty("step").GetDouble();
            if (columns < 1 || rows < 1 || (long)columns * rows > PackedGrid.MostNodes)
            {
                throw new JsonException("A grid has no nodes, or too many.");
            }

            return new(
                columns,
                rows,
                Unpack(json.GetProperty("data").GetBytesFromBase64(), columns * rows, step),
                step
            );
        }
        catch (Exception problem)
            when (problem
                    is KeyNotFoundException
                        or FormatException
                        or InvalidOperationException
                        or IOException
                        or InvalidDataException
                        or ArgumentException
            )
        {
            throw new JsonException("A grid is damaged.", problem);
        }
    }

    public override void Write(Utf8JsonWriter writer, PackedGrid value, JsonSerializerOptions options)
    {
        writer.WriteStartObject();
        writer.WriteNumber("columns", value.Columns);
        writer.WriteNumber("rows", value.Rows);
        writer.WriteNumber("step", value.Step);
        writer.WriteBase64String("data", Pack(value));
        writer.WriteEndObject();
    }

    private static byte[] Pack(PackedGrid grid)
    {
        using var packed = new MemoryStream();
        using (var writer = new BinaryWriter(new BufferedStream(new ZLibStream(packed, CompressionLevel.Optimal))))
        {
            long previous = 0;
            foreach (float value in grid.Values)
            {
                long count = (long)Math.Round(value / grid.Step);
                long change = count - previous;
                writer.Write7BitEncodedInt64((change << 1) ^ (change >> 63));
                previous = count;
            }
        }

        return packed.ToArray();
    }

    private static float[] Unpack(byte[] packed, int length, double step)
    {
        using var reader = new BinaryReader(
            new BufferedStream(new ZLibStream(new MemoryStream(packed), CompressionMode.Decompress))
        );
        float[] values = new float[length];
        long count = 0;
        for (int i = 0; i < length; i++)
        {
            long zigzag = reader.Read7BitEncodedInt64();
            count += (zigzag >>> 1) ^ -(zigzag & 1);
            values[i] = (float)(count * step);
        }

        return values;
    }
}
