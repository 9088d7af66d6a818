namespace GeoSarReg.Sensors;

internal static class Light
{
    /// <summary>In metres a second.</summary>
    public const double Speed = 299_792_458;

    /// <summary>The slant range of an echo that took so many seconds there and back.</summary>
    public static double RangeOf(double twoWayTime) => twoWayTime * (Speed / 2);
}
