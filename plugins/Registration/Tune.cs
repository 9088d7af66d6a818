namespace GeoSarReg.Registering;

internal static class Tune
{
    public static double Of(string name, double usual) =>
        Environment.GetEnvironmentVariable("T_" + name) is { } text
            ? double.Parse(text, System.Globalization.CultureInfo.InvariantCulture)
            : usual;
}
