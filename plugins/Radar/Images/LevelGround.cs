namespace GeoSarReg.Radar;

/// <summary>The radiometries that need no terrain, by the same numbers as <see cref="Radiometry"/>.</summary>
internal enum LevelRadiometry
{
    Beta0 = Radiometry.Beta0,
    Sigma0,
    Gamma0,
}

/// <summary>What follows from taking the ground to be level.</summary>
internal static class LevelGround
{
    /// <summary>The incidence angle is linear over this many pixels, to a thousandth of a decibel.</summary>
    private const int AngleStep = 64;

    /// <summary>Cells along the longer side of a DEM that is all of one height.</summary>
    private const int Cells = 64;

    /// <summary>A radiometry's value over β⁰ on level ground, but for flattening's division by the area.</summary>
    /// <param name="cosine">Of the incidence angle.</param>
    public static float OverBeta(Radiometry radiometry, float cosine) =>
        radiometry switch
        {
            Radiometry.Sigma0 => MathF.Sqrt(1 - cosine * cosine),
            Radiometry.Gamma0 => MathF.Sqrt(1 - cosine * cosine) / cosine,
            _ => 1,
        };

    /// <summary>
    /// The cosine of the incidence angle at a pixel. For a squinted image, it is of the angle that projects the slant
    /// plane on the ground.
    /// </summary>
    public static double Cosine(ISensorModel sensor, Point2 pixel, double height)
    {
        var drift = sensor.HeightDrift(pixel, height);
        return Math.Sqrt(Math.Max(0, 1 - 1 / drift.Dot(drift)));
    }

    /// <summary>Intensities in the sensor's geometry, taken from one radiometry to another.</summary>
    public static IImage Converted(IImage intensity, SensorGeometry geometry, Radiometry from, Radiometry to) =>
        from == to ? intensity : new FilteredImage(intensity, 0, intensity.PlaneCount, (input, output, tile) =>
            {
                var factors = new Lattice(tile, AngleStep, AngleStep, 1, (x, y, node) =>
                {
                    float cosine = (float)Cosine(geometry.Model, new(x + 0.5, y + 0.5), geometry.Level);
                    node[0] = OverBeta(to, cosine) / OverBeta(from, cosine);
                });
                double[] row = new double[tile.Width];
                for (int y = 0; y < tile.Height; y++)
                {
                    factors.Fill(0, tile.X, tile.Y + y, row);
                    foreach (var (source, result) in input.Zip(output))
                    {
                        for (int x = 0; x < row.Length; x++)
                        {
                            result[x, y] = source[x, y] * (float)row[x];
                        }
                    }
                }
            });

    /// <summary>A DEM of one height above the ellipsoid, which reaches well beyond the swath.</summary>
    public static Raster Dem(Swath swath, double height)
    {
        var zone = Crs.LocalZone(swath.Centre);
        var box = swath.Around(swath.Outline(height, height), zone);
        double cell = 1.5 * Math.Max(box.Width, box.Height) / Cells;
        var toMap = new AffineTransform(
            cell,
            0,
            box.Centre.X - cell * Cells / 2,
            0,
            -cell,
            box.Centre.Y + cell * Cells / 2
        );
        var heights = new MemoryImage(Plane.Generate(Cells, Cells, (_, _) => (float)height));
        return new(
            heights,
            new()
            {
                Georeferencing = new() { GeoTransform = toMap, Crs = zone },
            },
            "the level ground"
        );
    }
}
