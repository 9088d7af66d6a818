using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace GeoSarReg.Registering;

/// <summary>
/// What is compared between two sources: the direction of edges, and each plane's local contrast. All is zero where
/// there is no data.
/// </summary>
/// <remarks>
/// The gradient's angle is doubled, so an edge looks the same whichever side is brighter, and a thin line looks like an
/// edge (Fitch, Kadyrov, Christmas and Kittler, 2002). Strength is divided by its local mean, so faint structure counts
/// as much as glaring structure.
/// </remarks>
internal sealed class StructureField : IDisposable
{
    /// <summary>How far from a grid's rim a field is affected by it.</summary>
    public const int Reach = 8;

    /// <summary>
    /// An edge's strength is E / (E + this share of the mean E around it + the floor), which keeps a flat area from
    /// being amplified into structure.
    /// </summary>
    private const float EdgeKnee = 0.5f;
    private const float EdgeFloor = 1e-3f;

    /// <summary>
    /// The same for areas, and their weight against edges. Neighbouring pixels of an area are more alike, so each says
    /// less.
    /// </summary>
    private const float AreaKnee = 2;
    private const float AreaFloor = 0.01f;
    private const float AreaWeight = 0.45f;

    /// <summary>
    /// Only a touch of smoothing: correlation averages speckle better than a filter, which would also blur thin roads.
    /// </summary>
    private static readonly float[] Fine = Convolution.Gaussian(0.65, reach: 1.5);

    private readonly LocalMean localMean;

    /// <summary>Takes over the planes, and disposes of them.</summary>
    public StructureField(Plane[] planes)
    {
        int width = planes[0].Width;
        int height = planes[0].Height;
        using var energy = Plane.Filled(width, height, 0);
        Cos = Plane.Filled(width, height, 0);
        Sin = Plane.Filled(width, height, 0);
        using (new PlaneSet(planes))
        {
            Contrasts = [.. planes.Select(plane => Convolution.Separable(plane, Fine))];
        }

        Array.ForEach(Contrasts, smooth => AddTensor(smooth, Cos, Sin, energy));
        localMean = new(ValidWhereFinite(energy, rim: Fine.Length / 2 + 1));
        foreach (var plane in Contrasts.Append(Cos).Append(Sin).Append(energy))
        {
            ZeroWhereInvalid(plane.Values, Valid.Values);
        }

        localMean.AddTo(energy, energy, EdgeKnee);
        TensorPrimitives.Add(energy.Values, EdgeFloor, energy.Values);
        TensorPrimitives.Divide(Cos.Values, energy.Values, Cos.Values);
        TensorPrimitives.Divide(Sin.Values, energy.Values, Sin.Values);
        foreach (var plane in Contrasts.Append(Cos).Append(Sin))
        {
            localMean.AddTo(plane, plane, -1);
        }
    }

    /// <summary>The cosine of the doubled angle, times the edge's strength.</summary>
    public Plane Cos { get; }

    /// <summary>The sine of the doubled angle, times the edge's strength.</summary>
    public Plane Sin { get; }

    /// <summary>Each plane of the source, less its local mean.</summary>
    public Plane[] Contrasts { get; }

    /// <summary>One where there is data, and zero elsewhere.</summary>
    public Plane Valid => localMean.Valid;

    /// <summary>The products of the contrasts with each other, kept for a field that is compared many times.</summary>
    public double[,]? Gram { get; set; }

    /// <summary>A weighted sum of the contrasts, normalised locally to about the strength of the edge planes.</summary>
    public Plane Area(ReadOnlySpan<float> weights)
    {
        Plane area = Plane.Filled(Cos.Width, Cos.Height, 0);
        using var squares = Plane.Rent(Cos.Width, Cos.Height);
        for (int i = 0; i < weights.Length; i++)
        {
            TensorPrimitives.MultiplyAdd(Contrasts[i].Values, weights[i], area.Values, area.Values);
        }

        TensorPrimitives.Multiply(area.Values, area.Values, squares.Values);
        localMean.AddTo(squares, squares, AreaKnee);
        TensorPrimitives.Add(squares.Values, AreaFloor, squares.Values);
        TensorPrimitives.Sqrt(squares.Values, squares.Values);
        TensorPrimitives.Divide(area.Values, squares.Values, area.Values);
        TensorPrimitives.Multiply(area.Values, AreaWeight, area.Values);
        return area;
    }

    public void Dispose()
    {
        Cos.Dispose();
        Sin.Dispose();
        new PlaneSet(Contrasts).Dispose();
        localMean.Dispose();
    }

    /// <summary>
    /// Adds (gx + i·gy)² and gx² + gy², from central differences. What it gives at the rim is meaningless.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddTensor(Plane smooth, Plane cos, Plane sin, Plane energy)
    {
        Span<float> v = smooth.Values;
        Span<float> c = cos.Values;
        Span<float> s = sin.Values;
        Span<float> e = energy.Values;
        int width = smooth.Width;
        int i = width;
        for (; Vector.IsHardwareAccelerated && i + Vector<float>.Count <= v.Length - width; i += Vector<float>.Count)
        {
            var gx = new Vector<float>(v[(i + 1)..]) - new Vector<float>(v[(i - 1)..]);
            var gy = new Vector<float>(v[(i + width)..]) - new Vector<float>(v[(i - width)..]);
            (new Vector<float>(c[i..]) + gx * gx - gy * gy).CopyTo(c[i..]);
            (new Vector<float>(s[i..]) + 2 * gx * gy).CopyTo(s[i..]);
            (new Vector<float>(e[i..]) + gx * gx + gy * gy).CopyTo(e[i..]);
        }

        for (; i < v.Length - width; i++)
        {
            float gx = v[i + 1] - v[i - 1];
            float gy = v[i + width] - v[i - width];
            c[i] = c[i] + gx * gx - gy * gy;
            s[i] += 2 * gx * gy;
            e[i] = e[i] + gx * gx + gy * gy;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ZeroWhereInvalid(Span<float> values, ReadOnlySpan<float> valid)
    {
        int i = 0;
        for (; Vector.IsHardwareAccelerated && i + Vector<float>.Count <= values.Length; i += Vector<float>.Count)
        {
            var isValid = Vector.Equals(new Vector<float>(valid[i..]), Vector<float>.One);
            Vector.ConditionalSelect(isValid, new Vector<float>(values[i..]), Vector<float>.Zero).CopyTo(values[i..]);
        }

        for (; i < values.Length; i++)
        {
            values[i] = valid[i] == 1 ? values[i] : 0;
        }
    }

    /// <summary>
    /// NaN has spread through the filters as far as it affects them, so it marks the rim of no-data too.
    /// </summary>
    private static Plane ValidWhereFinite(Plane energy, int rim)
    {
        var valid = Plane.Filled(energy.Width, energy.Height, 0);
        for (int y = rim; y < valid.Height - rim; y++)
        {
            Span<float> flags = valid.Row(y);
            Span<float> values = energy.Row(y);
            for (int x = rim; x < flags.Length - rim; x++)
            {
                flags[x] = float.IsNaN(values[x]) ? 0 : 1;
            }
        }

        return valid;
    }
}
