namespace GeoSarReg.Registering;

/// <summary>How far parts of the image lie from where a transform puts them, in image pixels.</summary>
/// <param name="Shifts">The displacement of each tile that was looked at.</param>
/// <param name="IsSeam">Whether one part is shifted as a whole, which relief does not do.</param>
internal sealed record Displacement(double Rms, double[] Shifts, bool IsSeam = false)
{
    public static Displacement None { get; } = new(0, [0]);

    public double ShareBeyond(double pixels) => (double)Shifts.Count(shift => shift > pixels) / Shifts.Length;
}
