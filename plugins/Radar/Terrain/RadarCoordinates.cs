using System.Buffers;

namespace GeoSarReg.Radar;

/// <summary>Where the radar saw each cell of a window of the map. Each array is row by row.</summary>
internal sealed class RadarCoordinates(Window window) : IDisposable
{
    public Window Window => window;

    /// <summary>The position in the image; NaN for a cell that has no height or is not in the image.</summary>
    public double[] Pixels { get; } = ArrayPool<double>.Shared.Rent((int)window.Area);

    public double[] Lines { get; } = ArrayPool<double>.Shared.Rent((int)window.Area);

    /// <summary>Metres above the ellipsoid.</summary>
    public Plane Heights { get; } = Plane.Rent(window.Width, window.Height);

    /// <summary>
    /// Metres across the track, as <see cref="Illumination.At"/> takes them. Only a zero-Doppler swath has them.
    /// </summary>
    public Plane Across { get; } = Plane.Rent(window.Width, window.Height);

    /// <summary>The cosine of the incidence angle on level ground.</summary>
    public Plane Cosines { get; } = Plane.Rent(window.Width, window.Height);

    /// <summary>The pixels that the positions fall on.</summary>
    public Window SourceWindow { get; set; }

    public void Dispose()
    {
        ArrayPool<double>.Shared.Return(Pixels);
        ArrayPool<double>.Shared.Return(Lines);
        Plane.ReleaseAll(Heights, Across, Cosines);
    }
}
