namespace GeoSarReg.Sensors;

/// <summary>A RADARSAT look-up table: a gain A for each column, or for every few, and one offset B.</summary>
internal static class GainTable
{
    public static Radiometry RadiometryOf(string name) =>
        name switch
        {
            "Beta Nought" => Radiometry.Beta0,
            "Sigma Nought" => Radiometry.Sigma0,
            "Gamma" => Radiometry.Gamma0,
            _ => Radiometry.None,
        };

    /// <summary>(DN² + B) / A of a detected image, and |DN|² / A² of a complex one.</summary>
    public static IImage Apply(ProductFile file, IImage power, bool isComplex)
    {
        var table = MetadataNode.ReadXml(file);
        var curve = Read(table, power.Width);
        float[] gains =
        [
            .. Enumerable.Range(0, power.Width).Select(curve.At).Select(gain => isComplex ? gain * gain : gain),
        ];
        float offset = isComplex ? 0 : (float)table["offset"].Number();
        return new FilteredImage(power, 0, 1, (input, output, tile) =>
        {
            for (int y = 0; y < tile.Height; y++)
            {
                Span<float> from = input[0].Row(y),
                    to = output[0].Row(y);
                for (int x = 0; x < to.Length; x++)
                {
                    to[x] = (from[x] + offset) / gains[tile.X + x];
                }
            }
        });
    }

    /// <summary>RCM's step is negative where far range is on the left.</summary>
    private static Curve Read(MetadataNode table, int width)
    {
        double first = table.Find("pixelFirstLutValue")?.Number() ?? 0;
        double step = table.Find("stepSize")?.Number() ?? 1;
        double[] columns = [.. table["gains"].Numbers().Select((_, i) => first + i * step)];
        var curve = Curve.Read(columns, table["gains"], least: 1e-12);
        Array.Sort(curve.Positions, curve.Values);
        bool spansImage =
            columns.Length > 0 && step != 0 && columns[0] < Math.Abs(step) && columns[^1] > width - 1 - Math.Abs(step);
        return spansImage ? curve : throw table.Fault($"does not have gains for all {width} columns");
    }
}
