namespace GeoSarReg.Registering;

/// <summary>
/// An image or a map, as planes that can be drawn on any grid. From here on the matcher treats both alike.
/// </summary>
internal abstract class Source
{
    /// <summary>Where it has data, in its own coordinates: pixels for the image, the frame for a reference.</summary>
    public abstract Box Extent { get; }

    /// <summary>The size of its smallest detail, in its own coordinates; zero for a vector map.</summary>
    public abstract double Resolution { get; }

    /// <summary>
    /// For each plane, how bright it should look to a radar. Null when nothing is known, as for an optical image.
    /// </summary>
    public virtual float[]? Backscatter => null;

    /// <summary>Planes of contrast about one, with NaN where there is no data.</summary>
    /// <param name="gridToOwn">From the grid's pixels to the source's own coordinates.</param>
    public abstract Plane[] Draw(int width, int height, Transform gridToOwn);

    /// <summary>Planes that are NaN where there is no data, as far as that can be told cheaply.</summary>
    public virtual Plane[] Presence(int width, int height, AffineTransform gridToOwn) => Draw(width, height, gridToOwn);

    /// <summary>Does, with all threads, what drawing all of it small will need.</summary>
    public virtual void Prepare() { }

    /// <summary>
    /// A source that is quick to prepare and the same inside an area. Null when there is nothing there.
    /// </summary>
    public abstract Source? Part(Box area);
}
