using System.Numerics.Tensors;

namespace GeoSarReg.Registering;

/// <summary>
/// The image's structure and the reference's on one grid, as matching lists of channels: two for edges and one for
/// areas.
/// </summary>
internal sealed class Overlay : IDisposable
{
    private readonly StructureField imageField;
    private readonly StructureField referenceField;

    private readonly StructureField[] owned;

    /// <param name="owned">
    /// The fields that it takes over. By default that is the reference's, and the image's is only borrowed.
    /// </param>
    /// <param name="weights">Null to learn them from this overlay.</param>
    public Overlay(
        StructureField image,
        StructureField reference,
        AreaWeights? weights = null,
        StructureField[]? owned = null
    )
    {
        this.owned = owned ?? [reference];
        imageField = image;
        referenceField = reference;
        Weights = weights ?? AreaWeights.Learn(image, reference);
        Image = [image.Cos, image.Sin, image.Area(Weights.Image)];
        Reference = [reference.Cos, reference.Sin, reference.Area(Weights.Reference)];
    }

    public Plane[] Image { get; }

    public Plane[] Reference { get; }

    public AreaWeights Weights { get; }

    public Plane ImageValid => imageField.Valid;

    public Plane ReferenceValid => referenceField.Valid;

    /// <summary>The number of pixels where both have data.</summary>
    public double Overlap => TensorPrimitives.Dot(ImageValid.Values, ReferenceValid.Values);

    /// <summary>
    /// Over how many pixels the edges of the sparser source are spread where both have data: (Σ e)² / Σ e², with e the
    /// edge energy.
    /// </summary>
    public double EdgePixels => Math.Min(Participation(Image, ReferenceValid), Participation(Reference, ImageValid));

    /// <summary>About this many windows of a regular grid, in each of which both sources have some data.</summary>
    public IEnumerable<Window> Cells(int count)
    {
        int side =
            ShiftSurface.Granule * Math.Max(1, (int)Math.Round(Math.Sqrt(Overlap / count) / ShiftSurface.Granule));
        return ImageValid
            .Bounds.Grow(-ShiftSurface.Radius)
            .Tiles(side, side)
            .Where(window => Both(window, 1, 1) || Both(window, 3, 1) || Both(window, 1, 3) || Both(window, 3, 3));

        bool Both(Window window, int across, int down) =>
            HasData(window.X + window.Width * across / 4, window.Y + window.Height * down / 4);
    }

    /// <summary>Whether both sources have data at a pixel.</summary>
    public bool HasData(int x, int y) => ImageValid[x, y] * ReferenceValid[x, y] > 0;

    public void Dispose()
    {
        Image[^1].Dispose();
        Reference[^1].Dispose();
        Array.ForEach(owned, field => field.Dispose());
    }

    private static double Participation(Plane[] channels, Plane mask)
    {
        using var energy = Plane.Rent(mask.Width, mask.Height);
        TensorPrimitives.Multiply(channels[0].Values, channels[0].Values, energy.Values);
        TensorPrimitives.MultiplyAdd(channels[1].Values, channels[1].Values, energy.Values, energy.Values);
        TensorPrimitives.Multiply(energy.Values, mask.Values, energy.Values);
        return Math.Pow(TensorPrimitives.Sum(energy.Values), 2)
            / (TensorPrimitives.SumOfSquares(energy.Values) + 1e-20);
    }
}
