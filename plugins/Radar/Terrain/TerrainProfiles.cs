using System.Numerics;

namespace GeoSarReg.Radar;

/// <summary>The terrain cut by the zero-Doppler planes of a window's lines, sampled evenly across the track.</summary>
/// <remarks>
/// The samples cover all ground that can show in the window or shade what does, and are anchored to the track, so a
/// pixel gets the same result in any window.
/// </remarks>
internal sealed class TerrainProfiles : IDisposable
{
    /// <summary>Profiles for each line. With one, rough ground between them would leave errors of a decibel.</summary>
    public const int PerLine = 2;

    /// <summary>
    /// At each node: its cell of the DEM, how that moves with a metre of height within the plane, the datum above the
    /// level, its depth below the sensor, and the way up.
    /// </summary>
    private const int CellX = 0,
        CellY = 1,
        DriftX = 2,
        DriftY = 3,
        Lift = 4,
        Depth = 5,
        UpX = 6,
        UpZ = 7,
        FieldCount = 8;

    /// <summary>
    /// A straight piece cuts the corner where two facets meet. With three to a cell, one steep cell in seventy is half
    /// a decibel off.
    /// </summary>
    private const double SamplesPerCell = 6;

    /// <summary>The height over which the drift is measured, in metres.</summary>
    private const double Rise = 1000;

    /// <summary>Columns are linear in slant range over this many of them, to 0.02 px.</summary>
    private const int ColumnsPerKnot = 32;

    private readonly ZeroDopplerSwath swath;
    private readonly Dem dem;
    private readonly Lattice lattice;
    private readonly Surface? cells;
    private readonly (double Near, double Far) ranges;
    private readonly double step,
        knotSpacing;
    private readonly int first,
        firstKnot;
    private readonly double[][] fields;
    private readonly double[] knots;

    public TerrainProfiles(ZeroDopplerSwath swath, Dem dem, Window window)
    {
        var (sensor, centre) = (swath.Sensor, swath.Pixels.Centre);
        (this.swath, this.dem) = (swath, dem);
        step = Math.Clamp(dem.CellSize / SamplesPerCell, swath.PixelSize / 2, 3 * swath.PixelSize);
        double[] corners =
        [
            .. new Box(window.X, window.Y, window.Right, window.Bottom)
                .Grid(5)
                .Select(pixel => sensor.FromPixel(pixel).Range),
        ];
        double perColumn = sensor.FromPixel(centre + new Point2(1, 0)).Range - swath.Range;
        NearSide = perColumn > 0 ? -1e9 : 1e9;
        knotSpacing = ColumnsPerKnot * Math.Abs(perColumn);
        ranges = (corners.Min() - knotSpacing / 4, corners.Max() + knotSpacing / 4);
        firstKnot = (int)Math.Floor(ranges.Near / knotSpacing);
        knots = new double[(int)((ranges.Far - ranges.Near) / knotSpacing) + 3];

        // The heights of the whole DEM bound the ground that must be read, and the heights found there bound what must
        // be traced.
        var (start, end) = Reach(window, dem.Least, dem.Most);
        lattice = new(
            new(start, window.Y * PerLine, end - start, window.Height * PerLine),
            Nodes(step),
            Nodes(swath.Spacing.Y / PerLine),
            FieldCount,
            Solve
        );
        var drift = lattice.Bounds(DriftX, DriftY);
        cells = dem.Read(
            lattice
                .Bounds(CellX, CellY)
                .Grow((dem.Most - dem.Least) * new[] { drift.MinX, drift.MinY, drift.MaxX, drift.MaxY }.Max(Math.Abs))
        );
        if (cells is { } surface && Dem.Span(surface.Heights.Values) is { } heights)
        {
            var lift = lattice.Bounds(Lift, Lift);
            var (from, to) = Reach(window, dem.Level + lift.MinX + heights.Least, dem.Level + lift.MaxX + heights.Most);
            first = Math.Max(start, from);
            Count = Math.Max(0, Math.Min(end, to) - first);
        }

        int padded = Count + Vector<double>.Count;
        fields = [.. Enumerable.Range(0, FieldCount).Select(_ => new double[padded])];
        (Tangents, Ranges, Columns, Weights) = (
            new double[padded],
            new double[padded],
            new double[padded],
            new double[padded]
        );

        int Nodes(double metres) => Math.Max(1, (int)(swath.NodeSpacing / metres));
    }

    /// <summary>How many samples a profile has. The arrays are longer, to hold whole vectors.</summary>
    public int Count { get; }

    /// <summary>A position along a line that is nearer to the sensor than any column.</summary>
    public double NearSide { get; }

    /// <summary>Of each sample's look angle; NaN in a void.</summary>
    public double[] Tangents { get; }

    public double[] Ranges { get; }

    /// <summary>Each sample's position along the line of the image.</summary>
    public double[] Columns { get; }

    /// <summary>What a step in the tangent is in lit area: r · cos²α over a column's extent in slant range.</summary>
    public double[] Weights { get; }

    public int SampleBefore(double across) => (int)Math.Floor(across / step) - first;

    /// <summary>Fills the samples for one profile, counted from the top of the image.</summary>
    public void Trace(int profile)
    {
        if (Count == 0)
        {
            return;
        }

        for (int field = 0; field < FieldCount; field++)
        {
            lattice.Fill(field, first, profile, fields[field].AsSpan(0, Count));
        }

        for (int i = 0; i < knots.Length; i++)
        {
            double range = (firstKnot + i) * knotSpacing;
            knots[i] = swath.Sensor.ToPixel(swath.Sensor.TimeAt((profile + 0.5) / PerLine, range), range).X;
        }

        // Separate short loops let the processor overlap their slow steps. The plane leans by under a degree, so a
        // rough height tells where it cuts the ground.
        var (surface, perKnot, count) = (cells!.Value, 1 / knotSpacing, Count);
        double[] cellX = fields[CellX],
            cellY = fields[CellY],
            driftX = fields[DriftX],
            driftY = fields[DriftY],
            lift = fields[Lift],
            rises = Columns;
        for (int i = 0; i < count; i++)
        {
            rises[i] = surface.Nearest(cellX[i], cellY[i]) + lift[i];
        }

        for (int i = 0; i < count; i++)
        {
            rises[i] = surface.Facet(cellX[i] + rises[i] * driftX[i], cellY[i] + rises[i] * driftY[i]) + lift[i];
        }

        double[] depth = fields[Depth],
            upX = fields[UpX],
            upZ = fields[UpZ],
            tangents = Tangents,
            distances = Ranges,
            columns = Columns,
            weights = Weights,
            table = knots;
        for (int i = 0; i < count; i += Vector<double>.Count)
        {
            Vector<double> rise = new(rises, i),
                x = (Vector<double>.Indices + new Vector<double>(first + i)) * step + rise * new Vector<double>(upX, i);
            Vector<double> z = new Vector<double>(depth, i) + rise * new Vector<double>(upZ, i),
                range = Vector.SquareRoot(x * x + z * z);
            Vector
                .ConditionalSelect(Vector.GreaterThan(z, Vector<double>.Zero), x / z, new Vector<double>(double.NaN))
                .CopyTo(tangents, i);
            range.CopyTo(distances, i);
            (z * z / range * perKnot).CopyTo(weights, i);
        }

        for (int i = 0; i < count; i++)
        {
            double position = distances[i] * perKnot;
            int knot = Math.Clamp(double.ConvertToIntegerNative<int>(position) - firstKnot, 0, table.Length - 2);
            double slope = table[knot + 1] - table[knot];
            (columns[i], weights[i]) = (
                table[knot] + (position - (knot + firstKnot)) * slope,
                weights[i] * Math.Abs(slope)
            );
        }
    }

    public void Dispose() => cells?.Heights.Dispose();

    /// <summary>
    /// The samples that matter if the ground lies between two heights. At one range, higher ground is further out.
    /// </summary>
    private (int Start, int End) Reach(Window window, double least, double most)
    {
        const int Spare = 3;
        var (start, end) = (double.PositiveInfinity, 0.0);
        foreach (int line in new[] { window.Y, window.Bottom })
        {
            var plane = swath.Sensor.PlaneAt(swath.Sensor.TimeAt(line, ranges.Near));
            var (near, far) = (
                plane.AtRange(ranges.Near, least),
                plane.AtRange(ranges.Far, Math.Min(most, Ellipsoid.Place(plane.Sensor).Height))
            );
            double cosine = (plane.Sensor - near).Unit().Dot(Ellipsoid.Place(near).Up),
                shadow = (most - least) * Math.Sqrt(1 - cosine * cosine) / cosine;
            start = Math.Min(start, double.MaxNumber(0, Foot(near) - shadow));
            end = double.MaxNumber(end, Foot(far));

            double Foot(Point3 position) =>
                plane.Project(Ellipsoid.Position(Ellipsoid.Place(position).Up, dem.Level)).X;
        }

        return (Math.Max(0, (int)(start / step) - Spare), (int)(Math.Max(start, end) / step) + Spare + 1);
    }

    private void Solve(int sample, int profile, Span<double> node)
    {
        // The line's time depends a little on the range, and the range hardly at all on the time.
        var sensor = swath.Sensor;
        var plane = sensor.PlaneAt(sensor.TimeAt((profile + 0.5) / PerLine, swath.Range));
        plane = sensor.PlaneAt(
            sensor.TimeAt((profile + 0.5) / PerLine, plane.Project(plane.AtDistance(sample * step, dem.Level)).Length)
        );
        var foot = plane.AtDistance(sample * step, dem.Level);
        var normal = Ellipsoid.Place(foot).Up;
        var up = new Point2(normal.Dot(plane.Across), normal.Dot(plane.Down));
        up /= up.Dot(up);
        var lonLat = Ellipsoid.LonLat(normal);
        var cell = dem.ToCell(lonLat);
        var drift = (dem.ToCell(swath.LonLat(foot + (plane.Across * up.X + plane.Down * up.Y) * Rise)) - cell) / Rise;
        (node[CellX], node[CellY]) = cell;
        (node[DriftX], node[DriftY]) = drift;
        node[Lift] = dem.GeoidAt(lonLat) - dem.Level;
        node[Depth] = plane.Project(foot).Y;
        (node[UpX], node[UpZ]) = up;
    }
}
