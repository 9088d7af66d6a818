using System.Numerics.Tensors;

namespace GeoSarReg.Sensors;

/// <summary>
/// The power of the thermal noise in squared digital numbers: a table in range, times, since processor 2.90, a curve in
/// azimuth for each block.
/// </summary>
internal sealed record ThermalNoise(
    RangeTable Range,
    IReadOnlyList<(Window Block, Curve Factor)> Azimuth,
    double Gain = 1
)
{
    private const int LastPixel = 10_000_000;

    public static ThermalNoise Read(MetadataNode root)
    {
        var range = root.Find("noiseRangeVectorList") is { } list
            ? RangeTable.Read(list, "noiseRangeVector", "noiseRangeLut", least: double.MinValue, hasGaps: true)
            : RangeTable.Read(
                root["noiseVectorList"],
                "noiseVector",
                "noiseLut",
                least: double.MinValue,
                hasGaps: true
            );
        var azimuth = root.All("noiseAzimuthVectorList/noiseAzimuthVector")
            .Select(vector => (Block(vector), Curve.Read(vector["line"], vector["noiseAzimuthLut"], least: 0)));
        return new(range, [.. azimuth]);
    }

    /// <inheritdoc cref="RangeTable.Over"/>
    public Plane Over(Window window)
    {
        var plane = Range.Over(window);
        TensorPrimitives.Multiply(plane.Values, (float)Gain, plane.Values);
        foreach (var (block, factor) in Azimuth)
        {
            var part = block.Intersect(window);
            for (int y = part.Y; y < part.Bottom && part.Width > 0; y++)
            {
                var row = plane.Row(y - window.Y).Slice(part.X - window.X, part.Width);
                TensorPrimitives.Multiply(row, factor.At(y), row);
            }
        }

        return plane;
    }

    /// <summary>A bound that is not stated is the image's.</summary>
    private static Window Block(MetadataNode vector)
    {
        int left = Bound("firstRangeSample") ?? 0,
            right = Bound("lastRangeSample") ?? LastPixel;
        int top = Bound("firstAzimuthLine") ?? 0,
            bottom = Bound("lastAzimuthLine") ?? LastPixel;
        return Window.Covering(left, top, right + 1, bottom + 1);

        int? Bound(string name) => vector.Find(name)?.Count(-LastPixel, LastPixel);
    }
}
