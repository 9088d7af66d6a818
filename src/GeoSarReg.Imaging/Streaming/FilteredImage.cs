namespace GeoSarReg.Imaging;

/// <summary>
/// Computes one tile. <paramref name="input"/> covers the tile and a halo on every side, with NaN outside the image,
/// and may be used as scratch. Every value of <paramref name="output"/> must be set.
/// </summary>
/// <param name="tile">Where the output lies in the image.</param>
public delegate void TileKernel(Plane[] input, Plane[] output, Window tile);

/// <summary>
/// A view that applies a kernel to whatever window is read. It is how a neighbourhood filter streams.
/// </summary>
public sealed class FilteredImage(IImage source, int halo, int planeCount, TileKernel kernel) : IImage
{
    public int Width => source.Width;

    public int Height => source.Height;

    public int PlaneCount => planeCount;

    public double ReadOrder(Window tile) => source.ReadOrder(tile);

    public Plane[] Read(Window window) => Clipped.Read(this, window, inside =>
        {
            using var input = new PlaneSet(source.Read(inside.Grow(halo)));
            Plane[] output = [.. Enumerable.Range(0, planeCount).Select(_ => Plane.Rent(inside.Width, inside.Height))];
            kernel(input.Planes, output, inside);
            return output;
        });
}
