using System.Numerics;

namespace GeoSarReg.Registering;

/// <summary>Finds the affine displacement under which the cells of an overlay agree best in sum.</summary>
/// <remarks>
/// No cell has to find its own match, so it works when each alone is lost in speckle, and a cell on a straight edge
/// pulls in one direction only.
/// </remarks>
internal static class AffineClimb
{
    /// <summary>About this many cells: enough to see a rotation, and few enough to be quick.</summary>
    private const int Cells = 40;

    /// <summary>
    /// Shift, rotation, scale and the two shears, as changes to (x, x per u, x per v, y, y per u, y per v).
    /// </summary>
    private static readonly float[][] Directions =
    [
        [1, 0, 0, 0, 0, 0],
        [0, 0, 0, 1, 0, 0],
        [0, 0, -1, 0, 1, 0],
        [0, 1, 0, 0, 0, 1],
        [0, 1, 0, 0, 0, -1],
        [0, 0, 1, 0, 1, 0],
    ];

    /// <summary>
    /// The correction in grid pixels: the image at p agrees with the reference as drawn at correction(p).
    /// </summary>
    /// <param name="allows">Which corrections it may pass through; by default all.</param>
    public static AffineTransform Correction(Overlay overlay, Func<AffineTransform, bool>? allows = null)
    {
        Window[] windows = [.. overlay.Cells(Cells)];
        if (windows.Length < 3)
        {
            return AffineTransform.Identity;
        }

        ShiftSurface[] cells = [.. windows.Select(window => new ShiftSurface(overlay, window))];
        var (centre, reach, places) = Layout(windows);
        float[] best = new float[6];
        float[] trial = new float[6];
        float height = Total(best);
        for (float step = 2; step > 0.1; step /= 2)
        {
            bool moved = true;
            while (moved)
            {
                moved = false;
                for (int move = 0; move < 2 * Directions.Length; move++)
                {
                    for (int i = 0; i < trial.Length; i++)
                    {
                        trial[i] = best[i] + (move % 2 == 0 ? step : -step) * Directions[move / 2][i];
                    }

                    float total = Total(trial);
                    if (total > height && (allows is null || allows(AsTransform(trial))))
                    {
                        trial.CopyTo(best, 0);
                        height = total;
                        moved = true;
                    }
                }
            }
        }

        return AsTransform(best);

        AffineTransform AsTransform(float[] p) =>
            new AffineTransform(1 + p[1] / reach, p[2] / reach, p[0], p[4] / reach, 1 + p[5] / reach, p[3]).About(
                centre
            );

        float Total(float[] p)
        {
            float sum = 0;
            for (int i = 0; i < cells.Length; i++)
            {
                float dx = p[0] + p[1] * places[i].X + p[2] * places[i].Y;
                float dy = p[3] + p[4] * places[i].X + p[5] * places[i].Y;
                sum += cells[i].At(dx, dy);
            }

            return sum;
        }
    }

    /// <summary>
    /// The middle of the cells, the radius of a disc that is spread as widely, and each cell's place in those radii.
    /// </summary>
    public static (Point2 Centre, double Radius, Vector2[] Places) Layout(Window[] cells)
    {
        Point2[] centres = [.. cells.Select(cell => new Point2(cell.X + cell.Width / 2.0, cell.Y + cell.Height / 2.0))];
        var centre = Point2.Mean(centres);
        double radius = Math.Sqrt(2 * centres.Average(each => Math.Pow((each - centre).Length, 2)));
        var places = centres.Select(each => (each - centre) / radius);
        return (centre, radius, [.. places.Select(place => new Vector2((float)place.X, (float)place.Y))]);
    }
}
