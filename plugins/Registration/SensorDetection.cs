namespace GeoSarReg.Registering;

/// <summary>Tells whether <c>register</c> goes by the image's sensor model.</summary>
internal static class SensorDetection
{
    public static bool Suits(RegisterTool.Options options)
    {
        var input = options.Input;
        bool isProduct =
            input.Files.Append(input.Name).Any(file => file.Contains(".safe", StringComparison.OrdinalIgnoreCase))
            || input.Layout.Metadata.ContainsKey("MISSION_ID");
        bool hasModel =
            isProduct || input.Layout.Metadata.ContainsKey("SAR_GEOMETRY") || options.Sensor.Model.Geometry is not null;
        return options.Sensor.Dem is not null && hasModel;
    }
}
