using System.Text.Json;
using System.Text.Json.Serialization;

namespace GeoSarReg.Mapping;

/// <summary>
/// A position or a displacement: (east, north) on the ground, or (pixel, line) from an image's top-left corner.
/// </summary>
[JsonConverter(typeof(Point2Converter))]
public readonly record struct Point2(double X, double Y)
{
    /// <summary>What a transform returns where it has no answer.</summary>
    public static Point2 Undefined => new(double.NaN, double.NaN);

    public double Length => Math.Sqrt(X * X + Y * Y);

    public bool IsFinite => double.IsFinite(X) && double.IsFinite(Y);

    public static implicit operator (double X, double Y)(Point2 point) => (point.X, point.Y);

    public static Point2 operator +(Point2 a, Point2 b) => new(a.X + b.X, a.Y + b.Y);

    public static Point2 operator -(Point2 a, Point2 b) => new(a.X - b.X, a.Y - b.Y);

    public static Point2 operator -(Point2 a) => new(-a.X, -a.Y);

    public static Point2 operator *(Point2 a, double factor) => new(a.X * factor, a.Y * factor);

    public static Point2 operator /(Point2 a, double divisor) => new(a.X / divisor, a.Y / divisor);

    public static Point2 Mean(IReadOnlyCollection<Point2> points) =>
        points.Aggregate(default(Point2), (sum, point) => sum + point) / points.Count;

    public double Dot(Point2 other) => X * other.X + Y * other.Y;

    public override string ToString() => FormattableString.Invariant($"({X:G10}, {Y:G10})");
}

/// <summary>Stores a point as <c>[x, y]</c>.</summary>
internal sealed class Point2Converter : JsonConverter<Point2>
{
    public override Point2 Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        if (
            reader.TokenType == JsonTokenType.StartArray
            && Number(ref reader, out double x)
            && Number(ref reader, out double y)
            && reader.Read()
            && reader.TokenType == JsonTokenType.EndArray
        )
        {
            return new(x, y);
        }

        throw new JsonException("A point must be a list of two numbers.");

        static bool Number(ref Utf8JsonReader reader, out double value)
        {
            value = 0;
            return reader.Read()
                && reader.TokenType == JsonTokenType.Number
                && reader.TryGetDouble(out value)
                && double.IsFinite(value);
        }
    }

    public override void Write(Utf8JsonWriter writer, Point2 value, JsonSerializerOptions options) =>
        writer.WriteRawValue(FormattableString.Invariant($"[{value.X:R}, {value.Y:R}]"));
}
