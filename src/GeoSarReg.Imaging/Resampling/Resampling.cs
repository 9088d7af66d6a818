namespace GeoSarReg.Imaging;

/// <summary>How a value is taken between pixel centres.</summary>
public enum Resampling
{
    Nearest,
    Bilinear,

    /// <summary>Keys' cubic convolution with a = −0.5.</summary>
    Cubic,

    /// <summary>Windowed sinc with three lobes.</summary>
    Lanczos,

    /// <summary>The mean of the source pixels under the output pixel, weighted by area.</summary>
    Average,

    /// <summary>
    /// The pixels stay as they are, and only their georeferencing changes. No image can be warped by it.
    /// </summary>
    None,
}
