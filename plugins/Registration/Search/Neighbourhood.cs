using System.Numerics;
using System.Runtime.CompilerServices;

namespace GeoSarReg.Registering;

/// <summary>Tries every affine change of a pose within about a sixth of the footprint.</summary>
/// <remarks>
/// A pose can be right along one road or in one corner and far off elsewhere. It then scores well above chance, and
/// climbing cannot leave it. Only an exhaustive look shows the better pose next to it, or that two are equally good.
/// </remarks>
internal static class Neighbourhood
{
    /// <summary>In level pixels: how far the rim may move, in what steps, and how far the whole may shift.</summary>
    private const double Reach = 9.1;
    private const double Step = 1.5;
    private const int Shift = 7;

    /// <summary>
    /// Each cell's surface is three by three of the usual size, inside a rim of zeros that spares all range checks.
    /// </summary>
    private const int Spans = 3;
    private const int Span = ShiftSurface.Span;
    private const int Side = 72;
    private const int Middle = Side / 2;
    private const int Row = 16;

    /// <summary>
    /// About this many cells; and this many of the best changes are enough to hold the few highest peaks.
    /// </summary>
    private const int Cells = 40;
    private const int Kept = 400;

    /// <summary>
    /// For each change of shape, the best shift; best first. Each is a correction like those of
    /// <see cref="AffineClimb"/>.
    /// </summary>
    public static IEnumerable<AffineTransform> Corrections(Overlay overlay)
    {
        Window[] cells = [.. overlay.Cells(Cells)];
        if (cells.Length < 3)
        {
            return [];
        }

        using var image = new PlaneSet([.. overlay.Image.Select(Padded)]);
        using var reference = new PlaneSet([.. overlay.Reference.Select(Padded)]);
        float[][] surfaces =
        [
            .. cells.Select(cell => WideSurface(image.Planes, reference.Planes, cell.Offset(Span, Span))),
        ];

        var (centre, radius, places) = AffineClimb.Layout(cells);
        double[] steps = [.. Enumerable.Range(-(int)(Reach / Step), 2 * (int)(Reach / Step) + 1).Select(i => i * Step)];
        int[] starts = new int[cells.Length];
        List<(float Total, AffineTransform Correction)> found = [];
        (double A, double B)[] pairs = [.. steps.SelectMany(a => steps.Select(b => (a, b)))];
        foreach (var (scale, turn) in pairs)
        {
            foreach (var (stretch, shear) in pairs)
            {
                if (scale * scale + turn * turn + stretch * stretch + shear * shear > Reach * Reach)
                {
                    continue;
                }

                double a = scale + stretch;
                double b = shear - turn;
                double d = shear + turn;
                double e = scale - stretch;
                for (int i = 0; i < starts.Length; i++)
                {
                    starts[i] =
                        (Cell(d * places[i].X + e * places[i].Y) * Side) + Cell(a * places[i].X + b * places[i].Y);
                }

                var (total, dx, dy) = BestShift(surfaces, starts);
                found.Add((total, new(1 + a / radius, b / radius, dx, d / radius, 1 + e / radius, dy)));
            }
        }

        return found.OrderByDescending(each => each.Total).Take(Kept).Select(each => each.Correction.About(centre));

        static int Cell(double displacement) => Math.Clamp((int)(Middle - Shift + displacement + 0.5), 0, Side - Row);
    }

    private static Plane Padded(Plane plane)
    {
        var padded = Plane.Filled(plane.Width + 2 * Span, plane.Height + 2 * Span, 0);
        padded.Paste(plane, Span, Span);
        return padded;
    }

    private static float[] WideSurface(Plane[] image, Plane[] reference, Window cell)
    {
        float[] surface = new float[Side * Side];
        const int First = Middle - Spans * Span / 2;
        ShiftSurface.CorrelateWide(image, reference, cell, Spans, surface.AsSpan(First * Side + First), Side);
        return surface;
    }

    /// <summary>Adds the cells' surfaces, each from its own start, and finds the highest point of the sum.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (float Total, int Dx, int Dy) BestShift(float[][] surfaces, int[] starts)
    {
        var best = (Total: float.MinValue, Dx: 0, Dy: 0);
        for (int y = 0; y <= 2 * Shift; y++)
        {
            for (int x = 0; x < Row; x += 2 * Vector<float>.Count)
            {
                Vector<float> left = default;
                Vector<float> right = default;
                for (int i = 0; i < starts.Length; i++)
                {
                    ref float first = ref surfaces[i][starts[i] + y * Side + x];
                    left += Vector.LoadUnsafe(ref first);
                    right += Vector.LoadUnsafe(ref first, (nuint)Vector<float>.Count);
                }

                if (!Vector.GreaterThanAny(Vector.MaxNative(left, right), new Vector<float>(best.Total)))
                {
                    continue;
                }

                for (int lane = 0; lane < 2 * Vector<float>.Count; lane++)
                {
                    float total = lane < Vector<float>.Count ? left[lane] : right[lane - Vector<float>.Count];
                    if (total > best.Total)
                    {
                        best = (total, x + lane - Shift, y - Shift);
                    }
                }
            }
        }

        return best;
    }
}
