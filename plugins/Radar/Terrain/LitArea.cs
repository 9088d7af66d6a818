namespace GeoSarReg.Radar;

/// <summary>The lit area of every pixel of an image, which is what a uniform scatterer would show as β⁰.</summary>
internal sealed class LitArea(ZeroDopplerSwath swath, Dem dem) : IImage
{
    public int Width => swath.Bounds.Width;

    public int Height => swath.Bounds.Height;

    public int PlaneCount => 1;

    /// <summary>
    /// For any swath. The pixels of an equivalent flight show the same ground as its own at every height, so its areas
    /// are resampled.
    /// </summary>
    public static IImage Of(Swath swath, Dem dem)
    {
        var flight = EquivalentFlight.Of(swath, dem.Level);
        var area = new LitArea(flight, dem);
        return flight == swath
            ? area
            : new WarpedImage(area, swath.Bounds.Width, swath.Bounds.Height, ToFlight, Resampling.Bilinear);

        (double, double) ToFlight(double x, double y) =>
            flight.Sensor.ToPixel(swath.Sensor.Locate(new(x, y), dem.Level));
    }

    public Plane[] Read(Window window) => Clipped.Read(this, window, inside =>
        {
            using var illumination = new Illumination(swath, dem, inside, withMask: false);
            return [illumination.Area.Crop(illumination.Area.Bounds)];
        });
}
