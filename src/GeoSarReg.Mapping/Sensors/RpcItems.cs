using System.Globalization;

namespace GeoSarReg.Mapping;

/// <summary>RPCs as the named items of GDAL's RPC metadata, such as LINE_OFF and SAMP_NUM_COEFF.</summary>
public static class RpcItems
{
    /// <param name="numbers">The numbers of an item, by its name.</param>
    /// <exception cref="ArgumentException">An item is empty or impossible.</exception>
    public static Rpc Read(Func<string, double[]> numbers)
    {
        return new(Axis("LONG"), Axis("LAT"), Axis("HEIGHT"), Ratio("SAMP"), Ratio("LINE"));

        RpcAxis Axis(string name) =>
            new(numbers($"{name}_OFF").FirstOrDefault(double.NaN), numbers($"{name}_SCALE").FirstOrDefault(double.NaN));

        RpcRatio Ratio(string name) => new(Axis(name), numbers($"{name}_NUM_COEFF"), numbers($"{name}_DEN_COEFF"));
    }

    /// <summary>The items in the order of an RPC text file, with spaces between the numbers of each.</summary>
    public static IEnumerable<(string Name, string Numbers)> Of(Rpc rpc)
    {
        (string Name, RpcAxis Axis)[] axes =
        [
            ("LINE", rpc.Line.Axis),
            ("SAMP", rpc.Sample.Axis),
            ("LAT", rpc.Latitude),
            ("LONG", rpc.Longitude),
            ("HEIGHT", rpc.Height),
        ];
        return
        [
            .. axes.Select(each => ($"{each.Name}_OFF", Text(each.Axis.Offset))),
            .. axes.Select(each => ($"{each.Name}_SCALE", Text(each.Axis.Scale))),
            ("LINE_NUM_COEFF", Text(rpc.Line.Numerator)),
            ("LINE_DEN_COEFF", Text(rpc.Line.Denominator)),
            ("SAMP_NUM_COEFF", Text(rpc.Sample.Numerator)),
            ("SAMP_DEN_COEFF", Text(rpc.Sample.Denominator)),
        ];
    }

    private static string Text(params double[] numbers) =>
        string.Join(' ', numbers.Select(number => number.ToString("R", CultureInfo.InvariantCulture)));
}
