namespace GeoSarReg.Imaging;

/// <summary>
/// Planes that go back to the pool together: <c>using var planes = new PlaneSet(image.Read(window));</c>
/// </summary>
public readonly struct PlaneSet(params Plane[] planes) : IDisposable
{
    /// <summary>The two parts of a spectrum or of a complex image.</summary>
    public PlaneSet((Plane Real, Plane Imaginary) parts)
        : this(parts.Real, parts.Imaginary) { }

    public Plane[] Planes => planes;

    public int Count => planes.Length;

    public Plane this[int index] => planes[index];

    public void Dispose() => Plane.ReleaseAll(planes);
}
