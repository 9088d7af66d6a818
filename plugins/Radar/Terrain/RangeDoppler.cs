namespace GeoSarReg.Radar;

/// <summary>Range-Doppler geocoding: finds each cell of a map grid in the image, at the DEM's height.</summary>
/// <remarks>
/// The Doppler equation is solved on a lattice, at two heights. A place's time and its position in the zero-Doppler
/// plane are linear in its height, and between the nodes, so each cell costs one square root.
/// </remarks>
internal sealed class RangeDoppler
{
    /// <summary>
    /// At each node: its cell of the DEM, the datum above the level, and the time and the place in the plane, each with
    /// what a metre of height adds.
    /// </summary>
    private const int CellX = 0,
        CellY = 1,
        Lift = 2,
        Time = 3,
        TimeRate = 4,
        Across = 5,
        AcrossRate = 6,
        Depth = 7,
        DepthRate = 8,
        FieldCount = 9;

    /// <summary>The height over which the rates are measured, in metres.</summary>
    private const double Rise = 1000;

    /// <summary>
    /// The side of a piece of the map, in the image's pixels. It bounds memory however coarse the grid is.
    /// </summary>
    private const int PieceSide = 768;

    /// <summary>What one thread holds for a tile in high mountains, and more for each band.</summary>
    private const long BytesPerThread = 24L << 20,
        BytesPerBand = 16L << 20;

    private readonly Transform toLonLat;
    private readonly int step,
        pieceSide;

    public RangeDoppler(Swath swath, Dem dem, Grid grid)
    {
        (Swath, Dem, Grid) = (swath, dem, grid);
        toLonLat = grid.GeoTransform.Then(
            grid.Crs!.To(Crs.Wgs84, grid.GeoTransform.Cover(new(0, 0, grid.Width, grid.Height)))
        );

        // The grid's cells are measured where the image is, which in a large grid need not be its middle.
        var at = toLonLat.ApplyInverse(dem.ToLonLat(dem.Covered.Centre));
        Point3 origin = OnLevel(at),
            right = OnLevel(at + new Point2(1, 0)),
            down = OnLevel(at + new Point2(0, 1));
        Point2 here = swath.Sensor.ToPixel(origin),
            alongX = swath.Sensor.ToPixel(right) - here,
            alongY = swath.Sensor.ToPixel(down) - here;
        Stretch = new(
            double.MaxNumber(1, double.Hypot(alongX.X, alongY.X)),
            double.MaxNumber(1, double.Hypot(alongX.Y, alongY.Y))
        );
        step = (int)
            Math.Clamp(
                double.MaxNumber(1, swath.NodeSpacing / Math.Max((right - origin).Length, (down - origin).Length)),
                1,
                128
            );
        pieceSide = Math.Max(1, (int)(PieceSide / Math.Max(Stretch.X, Stretch.Y)));
    }

    public Swath Swath { get; }

    public Dem Dem { get; }

    public Grid Grid { get; }

    /// <summary>Columns and lines of the image for each cell of the grid, and at least one.</summary>
    public Point2 Stretch { get; }

    /// <summary>
    /// The scheduler for a view of so many bands. A tile here holds far more than it reckons; on a coarse grid, smaller
    /// tiles keep a row of them within GDAL's cache.
    /// </summary>
    public TileScheduler Budgeted(TileScheduler scheduler, int bands) =>
        scheduler with
        {
            Threads = (int)
                Math.Clamp(scheduler.MemoryBytes / (BytesPerThread + bands * BytesPerBand), 1, scheduler.Threads),
            TileSize = Stretch.Y > 1.5 ? Math.Min(256, scheduler.TileSize) : scheduler.TileSize,
        };

    /// <summary>A view on the grid whose planes are made from the coordinates of each piece, grown by a halo.</summary>
    public IImage View(int planeCount, Action<RadarCoordinates, Plane[]> render, int halo = 0) =>
        new GridView(this, planeCount, render, halo);

    /// <summary>The ellipsoid's normal over a window, as three fields.</summary>
    public Lattice Normals(Window window) =>
        new(window, step, step, 3, (x, y, node) =>
            (node[0], node[1], node[2]) = Ellipsoid.Up(toLonLat.Apply(new(x + 0.5, y + 0.5)))
        );

    /// <summary>Where a place of the grid would be if the ground were at the DEM's middle height.</summary>
    private Point3 OnLevel(Point2 cell) => Ellipsoid.Position(Ellipsoid.Up(toLonLat.Apply(cell)), Dem.Level);

    private RadarCoordinates CoordinatesOf(Window window)
    {
        var (lattice, found) = (new Lattice(window, step, step, FieldCount, Solve), new RadarCoordinates(window));
        if (Dem.Read(lattice.Bounds(CellX, CellY)) is not { } surface)
        {
            return found;
        }

        using var cells = surface.Heights;
        double[][] fields = [.. Enumerable.Range(0, FieldCount).Select(_ => new double[window.Width])];
        double[] cellX = fields[CellX],
            cellY = fields[CellY],
            lift = fields[Lift],
            time = fields[Time],
            timeRate = fields[TimeRate];
        double[] across = fields[Across],
            acrossRate = fields[AcrossRate],
            depth = fields[Depth],
            depthRate = fields[DepthRate];
        var (sensor, width, height, level) = (Swath.Sensor, Swath.Pixels.Width, Swath.Pixels.Height, Dem.Level);
        double left = width,
            top = height,
            right = -1,
            bottom = -1;
        for (int y = 0; y < window.Height; y++)
        {
            for (int field = 0; field < FieldCount; field++)
            {
                lattice.Fill(field, window.X, window.Y + y, fields[field]);
            }

            Span<double> pixels = found.Pixels.AsSpan(y * window.Width),
                lines = found.Lines.AsSpan(y * window.Width);
            Span<float> row = found.Heights.Row(y),
                cosines = found.Cosines.Row(y),
                distances = found.Across.Row(y);
            for (int i = 0; i < row.Length; i++)
            {
                row[i] = surface.Smooth(cellX[i], cellY[i]);
            }

            for (int i = 0; i < row.Length; i++)
            {
                double rise = row[i] + lift[i];
                double x = across[i] + rise * acrossRate[i],
                    z = depth[i] + rise * depthRate[i],
                    range = Math.Sqrt(x * x + z * z);
                row[i] = (float)(rise + level);
                distances[i] = (float)across[i];
                cosines[i] = (float)(-(x * acrossRate[i] + z * depthRate[i]) / range);
                var (pixel, line) =
                    x > 0 && z > 0 ? sensor.ToPixel(time[i] + rise * timeRate[i], range) : Point2.Undefined;
                if (pixel >= 0 && pixel < width && line >= 0 && line < height)
                {
                    (pixels[i], lines[i]) = (pixel, line);
                    (left, top, right, bottom) = (
                        pixel < left ? pixel : left,
                        line < top ? line : top,
                        pixel > right ? pixel : right,
                        line > bottom ? line : bottom
                    );
                }
                else
                {
                    pixels[i] = lines[i] = double.NaN;
                }
            }
        }

        found.SourceWindow =
            right < 0 ? default : Window.Covering(left, top, Math.Floor(right) + 1, Math.Floor(bottom) + 1);
        return found;
    }

    private void Solve(int x, int y, Span<double> node)
    {
        var lonLat = toLonLat.Apply(new(x + 0.5, y + 0.5));
        var (cell, up) = (Dem.ToCell(lonLat), Ellipsoid.Up(lonLat));
        var (low, high) = (
            Swath.Sensor.Sight(Ellipsoid.Position(up, Dem.Level)),
            Swath.Sensor.Sight(Ellipsoid.Position(up, Dem.Level + Rise))
        );
        var rate = (high.InPlane - low.InPlane) / Rise;
        (node[CellX], node[CellY]) = cell;
        node[Lift] = Dem.GeoidAt(lonLat) - Dem.Level;
        (node[Time], node[TimeRate]) = (low.Time, (high.Time - low.Time) / Rise);
        (node[Across], node[Depth]) = low.InPlane;
        (node[AcrossRate], node[DepthRate]) = rate;
    }

    private sealed class GridView(
        RangeDoppler owner,
        int planeCount,
        Action<RadarCoordinates, Plane[]> render,
        int halo
    ) : IImage
    {
        public int Width => owner.Grid.Width;

        public int Height => owner.Grid.Height;

        public int PlaneCount => planeCount;

        /// <summary>Follows the image's lines, so that a file in strips is decoded once.</summary>
        public double ReadOrder(Window tile) =>
            owner.Swath.Sensor.ToPixel(owner.OnLevel(new(tile.X + tile.Width / 2.0, tile.Y + tile.Height / 2.0))).Y;

        public Plane[] Read(Window window) => Clipped.Read(this, window, inside =>
            {
                var whole = new MemoryImage(Clipped.Blank(inside, planeCount));
                int longest = Math.Max(inside.Width, inside.Height);
                int parts = (longest + owner.pieceSide - 1) / owner.pieceSide,
                    side = (longest + parts - 1) / parts;
                foreach (var piece in inside.Tiles(side, side))
                {
                    using var coordinates = owner.CoordinatesOf(piece.Grow(halo));
                    if (!coordinates.SourceWindow.IsEmpty)
                    {
                        using var planes = new PlaneSet(Clipped.Blank(piece, planeCount));
                        render(coordinates, planes.Planes);
                        whole.Write(piece.Offset(-inside.X, -inside.Y), planes.Planes);
                    }
                }

                return [.. whole.Planes];
            });
    }
}
