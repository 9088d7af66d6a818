namespace GeoSarReg.Radar;

/// <summary>
/// Range-Doppler geocoding. A place's time and its position in the zero-Doppler plane are linear in its height, so each
/// cell costs one square root.
/// </summary>
internal sealed class RangeDopplerLookup(ZeroDopplerSwath swath, Dem dem, Grid grid) : MapLookup(swath, dem, grid)
{
    /// <summary>At each node: the time and the place in the plane, each with what a metre of height adds.</summary>
    private const int Time = SharedFields,
        TimeRate = Time + 1,
        Across = Time + 2,
        AcrossRate = Time + 3,
        Depth = Time + 4,
        DepthRate = Time + 5;

    /// <summary>The height over which the rates are measured, in metres.</summary>
    private const double Rise = 1000;

    public new ZeroDopplerSwath Swath => (ZeroDopplerSwath)base.Swath;

    protected override int FieldCount => DepthRate + 1;

    protected override void Solve(Point3 up, Span<double> node)
    {
        var low = Swath.Sensor.Sight(Ellipsoid.Position(up, Dem.Level));
        var high = Swath.Sensor.Sight(Ellipsoid.Position(up, Dem.Level + Rise));
        (node[Time], node[TimeRate]) = (low.Time, (high.Time - low.Time) / Rise);
        (node[Across], node[Depth]) = low.InPlane;
        (node[AcrossRate], node[DepthRate]) = (high.InPlane - low.InPlane) / Rise;
    }

    protected override void Evaluate(double[][] fields, Surface surface, RadarCoordinates found, int row)
    {
        double[] cellX = fields[CellX],
            cellY = fields[CellY],
            lift = fields[Lift],
            time = fields[Time],
            timeRate = fields[TimeRate];
        double[] across = fields[Across],
            acrossRate = fields[AcrossRate],
            depth = fields[Depth],
            depthRate = fields[DepthRate];
        Span<double> pixels = found.Pixels.AsSpan(row * lift.Length),
            lines = found.Lines.AsSpan(row * lift.Length);
        Span<float> heights = found.Heights.Row(row),
            cosines = found.Cosines.Row(row),
            distances = found.Across.Row(row);
        var (sensor, level) = (Swath.Sensor, Dem.Level);
        for (int i = 0; i < heights.Length; i++)
        {
            heights[i] = surface.Smooth(cellX[i], cellY[i]);
        }

        for (int i = 0; i < heights.Length; i++)
        {
            double rise = heights[i] + lift[i];
            double x = across[i] + rise * acrossRate[i],
                z = depth[i] + rise * depthRate[i],
                range = Math.Sqrt(x * x + z * z);
            heights[i] = (float)(rise + level);
            distances[i] = (float)across[i];
            cosines[i] = (float)(-(x * acrossRate[i] + z * depthRate[i]) / range);
            (pixels[i], lines[i]) =
                x > 0 && z > 0 ? sensor.ToPixel(time[i] + rise * timeRate[i], range) : Point2.Undefined;
        }
    }
}
