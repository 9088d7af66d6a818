using System.Numerics;
using System.Runtime.CompilerServices;

namespace GeoSarReg.Radar;

/// <summary>
/// A slant-range image on a grid of ground metres. A pixel is no-data exactly when the one under its centre is.
/// </summary>
/// <remarks>
/// The mapping is separable, so each column has its own low-pass filter: from an aircraft the far range may shrink
/// while the near range grows.
/// </remarks>
internal sealed class GroundRangeImage : IImage
{
    /// <summary>Source pixels that are fetched at once, which bounds memory however much the view shrinks.</summary>
    private const int LargestFetch = 1 << 20;

    private readonly IImage source;
    private readonly TentWeights[] columns,
        rows;

    public GroundRangeImage(IImage source, SlantRangeTransform toGround, Grid grid)
    {
        var toSource = grid.GeoTransform.Then(toGround.Inverse());
        this.source = source;
        columns =
        [
            .. Enumerable
                .Range(0, grid.Width)
                .Select(column => TentWeights.For(column, x => toSource.Apply(new(x, 0)).X, source.Width)),
        ];
        rows =
        [
            .. Enumerable
                .Range(0, grid.Height)
                .Select(row =>
                    TentWeights.For(row, y => y * grid.GeoTransform.E / toGround.AzimuthSpacing, source.Height)
                ),
        ];
    }

    public int Width => columns.Length;

    public int Height => rows.Length;

    public int PlaneCount => source.PlaneCount;

    public Plane[] Read(Window window) => Clipped.Read(this, window, inside =>
        {
            var output = Clipped.Blank(inside, PlaneCount);
            long fitting = inside.Height * (long)LargestFetch / Needed(inside).Area;
            int stripHeight = (int)Math.Clamp(fitting, 1, inside.Height);
            foreach (var strip in inside.Tiles(inside.Width, stripHeight))
            {
                var needed = Needed(strip);
                using var input = new PlaneSet(source.Read(needed));
                foreach (var (from, to) in input.Planes.Zip(output))
                {
                    Resample(from, needed, strip, to.Values[((strip.Y - inside.Y) * inside.Width)..]);
                }
            }

            return output;
        });

    /// <summary>Adds a weighted row to the sums, and its weight to the totals where it has data.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Accumulate(ReadOnlySpan<float> row, float weight, Span<float> sums, Span<float> totals)
    {
        int x = 0;
        for (; x + Vector<float>.Count <= row.Length; x += Vector<float>.Count)
        {
            var values = new Vector<float>(row[x..]);
            var known = Vector.AsVectorSingle(Vector.Equals(values, values));
            (new Vector<float>(sums[x..]) + ((values * weight) & known)).CopyTo(sums[x..]);
            (new Vector<float>(totals[x..]) + (new Vector<float>(weight) & known)).CopyTo(totals[x..]);
        }

        for (; x < row.Length; x++)
        {
            if (!float.IsNaN(row[x]))
            {
                sums[x] += row[x] * weight;
                totals[x] += weight;
            }
        }
    }

    private Window Needed(Window window)
    {
        TentWeights[] across = columns[window.X..window.Right],
            down = rows[window.Y..window.Bottom];
        return Window.Covering(
            across.Min(each => each.First),
            down.Min(each => each.First),
            across.Max(each => each.End),
            down.Max(each => each.End)
        );
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Resample(Plane input, Window origin, Window strip, Span<float> output)
    {
        float[] sums = new float[input.Width],
            totals = new float[input.Width];
        for (int y = 0; y < strip.Height; y++)
        {
            var row = rows[strip.Y + y];
            if (row.Nearest < 0)
            {
                continue;
            }

            Array.Clear(sums);
            Array.Clear(totals);
            for (int j = 0; j < row.Weights.Length; j++)
            {
                Accumulate(input.Row(row.First + j - origin.Y), row.Weights[j], sums, totals);
            }

            for (int x = 0; x < strip.Width; x++)
            {
                var (first, weights, nearest) = columns[strip.X + x];
                float sum = 0,
                    total = 0;
                for (int i = 0; i < weights.Length; i++)
                {
                    sum += weights[i] * sums[first - origin.X + i];
                    total += weights[i] * totals[first - origin.X + i];
                }

                output[y * strip.Width + x] =
                    nearest < 0 || float.IsNaN(input[nearest - origin.X, row.Nearest - origin.Y])
                        ? float.NaN
                        : sum / total;
            }
        }
    }
}
