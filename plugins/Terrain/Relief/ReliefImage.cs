namespace GeoSarReg.Terrain;

/// <summary>An estimate's heights and their standard errors on an output grid, wherever the image lies.</summary>
internal sealed class ReliefImage(ReliefEstimate estimate, Grid grid, double metresPerShift, bool withUncertainty)
    : IImage
{
    private readonly Transform toFrame = grid.GeoTransform.Then(estimate.Registration.FrameTo(grid.Crs).Inverse());

    public int Width => grid.Width;

    public int Height => grid.Height;

    public int PlaneCount => withUncertainty ? 2 : 1;

    public Plane[] Read(Window window) => Clipped.Read(this, window, inside =>
        {
            var planes = Clipped.Blank(inside, 2);
            var footprint = estimate.Registration.Footprint();
            for (int y = 0; y < inside.Height; y++)
            {
                for (int x = 0; x < inside.Width; x++)
                {
                    var ground = toFrame.Apply(new(inside.X + x + 0.5, inside.Y + y + 0.5));
                    if (footprint.Contains(estimate.Registration.Transform.ApplyInverse(ground)))
                    {
                        planes[0][x, y] = (float)((estimate.Relief.ShiftAt(ground) + estimate.Datum) * metresPerShift);
                        planes[1][x, y] = (float)(estimate.Uncertainty.ShiftAt(ground) * metresPerShift);
                    }
                }
            }

            return planes[..PlaneCount];
        });
}
