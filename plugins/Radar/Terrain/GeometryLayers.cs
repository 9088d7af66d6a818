namespace GeoSarReg.Radar;

/// <summary>The views on the map that depend on the geometry alone.</summary>
internal static class GeometryLayers
{
    /// <summary>Each cell's pixel and line.</summary>
    public static IImage Lookup(MapLookup geometry) => geometry.View(2, (coordinates, planes) =>
        {
            Span<float> pixels = planes[0].Values,
                lines = planes[1].Values;
            for (int i = 0; i < pixels.Length; i++)
            {
                (pixels[i], lines[i]) = ((float)coordinates.Pixels[i], (float)coordinates.Lines[i]);
            }
        });

    /// <summary>Each cell's height above the ellipsoid, in and near the image.</summary>
    public static IImage Heights(MapLookup geometry) =>
        geometry.View(1, (coordinates, planes) => planes[0].Paste(coordinates.Heights, 0, 0));

    /// <summary>Each cell's <see cref="Visibility"/>, at its centre.</summary>
    public static IImage Mask(MapLookup geometry) => Traced(geometry, Mask);

    /// <summary>
    /// Degrees between the way to the sensor and the normal of the ground through each cell's four neighbours. Over 90,
    /// the ground faces away.
    /// </summary>
    public static IImage LocalIncidence(MapLookup geometry) => Traced(geometry, LocalIncidence);

    /// <summary>
    /// A layer that needs zero-Doppler planes. For another swath it is its equivalent flight's, within its own outline.
    /// </summary>
    private static IImage Traced(MapLookup geometry, Func<RangeDopplerLookup, IImage> layer)
    {
        if (geometry is RangeDopplerLookup own)
        {
            return layer(own);
        }

        var traced = layer(new(EquivalentFlight.Of(geometry.Swath, geometry.Dem.Level), geometry.Dem, geometry.Grid));
        return geometry.View(1, (coordinates, planes) =>
        {
            using var all = traced.Read(coordinates.Window)[0];
            Span<float> from = all.Values,
                to = planes[0].Values;
            for (int i = 0; i < to.Length; i++)
            {
                to[i] = double.IsNaN(coordinates.Lines[i]) ? float.NaN : from[i];
            }
        });
    }

    private static IImage Mask(RangeDopplerLookup geometry) => geometry.View(1, (coordinates, planes) =>
        {
            using var illumination = new Illumination(
                geometry.Swath,
                geometry.Dem,
                coordinates.SourceWindow,
                withMask: true
            );
            Span<float> mask = planes[0].Values,
                across = coordinates.Across.Values;
            for (int i = 0; i < mask.Length; i++)
            {
                mask[i] = double.IsNaN(coordinates.Lines[i])
                    ? float.NaN
                    : (float)illumination.At(coordinates.Lines[i], across[i]);
            }
        });

    private static IImage LocalIncidence(RangeDopplerLookup geometry) =>
        geometry.View(1, halo: 1, render: (coordinates, planes) =>
        {
            var (window, sensor, normals) = (
                coordinates.Window,
                geometry.Swath.Sensor,
                geometry.Normals(coordinates.Window)
            );
            double[] x = new double[window.Width],
                y = new double[window.Width],
                z = new double[window.Width];
            Point3[] above = new Point3[window.Width],
                row = new Point3[window.Width],
                below = new Point3[window.Width];
            for (int line = 0; line < window.Height; line++)
            {
                (above, row, below) = (row, below, above);
                normals.Fill(0, window.X, window.Y + line, x);
                normals.Fill(1, window.X, window.Y + line, y);
                normals.Fill(2, window.X, window.Y + line, z);
                for (int i = 0; i < below.Length; i++)
                {
                    below[i] = Ellipsoid.Position(new Point3(x[i], y[i], z[i]).Unit(), coordinates.Heights[i, line]);
                }

                // The first two lines only fill the three rows.
                if (line < 2)
                {
                    continue;
                }

                for (int i = 1; i < row.Length - 1; i++)
                {
                    var normal = (Or(row[i + 1], row[i]) - Or(row[i - 1], row[i]))
                        .Cross(Or(below[i], row[i]) - Or(above[i], row[i]))
                        .Unit();
                    double time = sensor.TimeAt(coordinates.Lines[(line - 1) * window.Width + i], geometry.Swath.Range);
                    var toSensor = (sensor.OrbitEcef.StateAt(time).Position - row[i]).Unit();
                    double cosine = toSensor.Dot(normal) * Math.CopySign(1, normal.Dot(row[i]));
                    planes[0][i - 1, line - 2] = (float)double.RadiansToDegrees(Math.Acos(Math.Clamp(cosine, -1, 1)));
                }
            }

            static Point3 Or(Point3 neighbour, Point3 centre) => double.IsNaN(neighbour.X) ? centre : neighbour;
        });
}
