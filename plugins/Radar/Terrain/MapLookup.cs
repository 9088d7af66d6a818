namespace GeoSarReg.Radar;

/// <summary>Finds each cell of a map grid in the image, at the DEM's height.</summary>
/// <remarks>
/// The sensor model is solved on a lattice, at a few heights. Between its nodes, a cell costs only its own height.
/// </remarks>
internal abstract class MapLookup
{
    /// <summary>The first fields of a node: its cell of the DEM, and the datum's height above the level.</summary>
    protected const int CellX = 0,
        CellY = 1,
        Lift = 2,
        SharedFields = 3;

    /// <summary>
    /// The side of a piece of the map, in the image's pixels. It bounds memory however coarse the grid is.
    /// </summary>
    private const int PieceSide = 768;

    /// <summary>What one thread holds for a tile in high mountains, and more for each band.</summary>
    private const long BytesPerThread = 24L << 20,
        BytesPerBand = 16L << 20;

    private const int WidestStep = 128;

    private readonly Transform toLonLat;
    private readonly int step,
        pieceSide;

    protected MapLookup(Swath swath, Dem dem, Grid grid)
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
        var here = swath.Sensor.ToPixel(origin);
        Point2 alongX = swath.Sensor.ToPixel(right) - here,
            alongY = swath.Sensor.ToPixel(down) - here;
        Stretch = new(
            double.MaxNumber(1, double.Hypot(alongX.X, alongY.X)),
            double.MaxNumber(1, double.Hypot(alongX.Y, alongY.Y))
        );
        double cellsPerNode = swath.NodeSpacing / Math.Max((right - origin).Length, (down - origin).Length);
        step = (int)Math.Clamp(double.MaxNumber(1, cellsPerNode), 1, WidestStep);
        pieceSide = Math.Max(1, (int)(PieceSide / Math.Max(Stretch.X, Stretch.Y)));
    }

    public Swath Swath { get; }

    public Dem Dem { get; }

    public Grid Grid { get; }

    /// <summary>Columns and lines of the image for each cell of the grid, and at least one.</summary>
    public Point2 Stretch { get; }

    protected abstract int FieldCount { get; }

    public static MapLookup For(Swath swath, Dem dem, Grid grid) =>
        swath is ZeroDopplerSwath radar
            ? new RangeDopplerLookup(radar, dem, grid)
            : new PolynomialLookup(swath, dem, grid);

    /// <summary>
    /// The scheduler for a view of so many bands. A tile here holds far more than it reckons; on a coarse grid, smaller
    /// tiles keep a row of them within GDAL's cache.
    /// </summary>
    public TileScheduler Budgeted(TileScheduler scheduler, int bands)
    {
        long affordable = scheduler.MemoryBytes / (BytesPerThread + bands * BytesPerBand);
        return scheduler with
        {
            Threads = (int)Math.Clamp(affordable, 1, scheduler.Threads),
            TileSize = Stretch.Y > 1.5 ? Math.Min(256, scheduler.TileSize) : scheduler.TileSize,
        };
    }

    /// <summary>A view on the grid whose planes are made from the coordinates of each piece, grown by a halo.</summary>
    public IImage View(int planeCount, Action<RadarCoordinates, Plane[]> render, int halo = 0) =>
        new GridView(this, planeCount, render, halo);

    /// <summary>The ellipsoid's normal over a window, as three fields.</summary>
    public Lattice Normals(Window window) =>
        new(window, step, step, 3, (x, y, node) =>
            (node[0], node[1], node[2]) = Ellipsoid.Up(toLonLat.Apply(new(x + 0.5, y + 0.5)))
        );

    /// <summary>Sets a node's own fields.</summary>
    /// <param name="up">The ellipsoid's normal there.</param>
    protected abstract void Solve(Point3 up, Span<double> node);

    /// <summary>Sets one row of the coordinates, whether its cells lie in the image or not.</summary>
    /// <param name="fields">Each field along that row.</param>
    protected abstract void Evaluate(double[][] fields, Surface surface, RadarCoordinates found, int row);

    /// <summary>Blanks the positions that are not in the image, and gives the pixels that the others fall on.</summary>
    private static Window Clip(Span<double> pixels, Span<double> lines, double width, double height)
    {
        double left = width,
            top = height,
            right = -1,
            bottom = -1;
        for (int i = 0; i < pixels.Length; i++)
        {
            var (pixel, line) = (pixels[i], lines[i]);
            if (pixel >= 0 && pixel < width && line >= 0 && line < height)
            {
                (left, right) = (double.MinNative(left, pixel), double.MaxNative(right, pixel));
                (top, bottom) = (double.MinNative(top, line), double.MaxNative(bottom, line));
            }
            else
            {
                pixels[i] = lines[i] = double.NaN;
            }
        }

        return right < 0 ? default : Window.Covering(left, top, Math.Floor(right) + 1, Math.Floor(bottom) + 1);
    }

    /// <summary>Where a place of the grid would be if the ground were at the DEM's middle height.</summary>
    private Point3 OnLevel(Point2 cell) => Ellipsoid.Position(Ellipsoid.Up(toLonLat.Apply(cell)), Dem.Level);

    private RadarCoordinates CoordinatesOf(Window window)
    {
        var (lattice, found) = (new Lattice(window, step, step, FieldCount, SolveNode), new RadarCoordinates(window));
        if (Dem.Read(lattice.Bounds(CellX, CellY)) is not { } surface)
        {
            return found;
        }

        using var cells = surface.Heights;
        double[][] fields = [.. Enumerable.Range(0, FieldCount).Select(_ => new double[window.Width])];
        for (int row = 0; row < window.Height; row++)
        {
            for (int field = 0; field < fields.Length; field++)
            {
                lattice.Fill(field, window.X, window.Y + row, fields[field]);
            }

            Evaluate(fields, surface, found, row);
        }

        int count = (int)window.Area;
        found.SourceWindow = Clip(
            found.Pixels.AsSpan(0, count),
            found.Lines.AsSpan(0, count),
            Swath.Pixels.Width,
            Swath.Pixels.Height
        );
        return found;
    }

    private void SolveNode(int x, int y, Span<double> node)
    {
        var lonLat = toLonLat.Apply(new(x + 0.5, y + 0.5));
        (node[CellX], node[CellY]) = Dem.ToCell(lonLat);
        node[Lift] = Dem.GeoidAt(lonLat) - Dem.Level;
        Solve(Ellipsoid.Up(lonLat), node);
    }

    private sealed class GridView(MapLookup owner, int planeCount, Action<RadarCoordinates, Plane[]> render, int halo)
        : IImage
    {
        public int Width => owner.Grid.Width;

        public int Height => owner.Grid.Height;

        public int PlaneCount => planeCount;

        /// <summary>Follows the image's lines, so that a file in strips is decoded once.</summary>
        public double ReadOrder(Window tile) =>
            owner.Swath.Sensor.ToPixel(owner.OnLevel(new(tile.X + tile.Width / 2.0, tile.Y + tile.Height / 2.0))).Y;

        public Plane[] Read(Window window) => Clipped.Read(this, window, Assemble);

        private Plane[] Assemble(Window window)
        {
            int longest = Math.Max(window.Width, window.Height);
            int parts = (longest + owner.pieceSide - 1) / owner.pieceSide,
                side = (longest + parts - 1) / parts;
            if (parts == 1)
            {
                return Render(window);
            }

            var whole = new MemoryImage(Clipped.Blank(window, planeCount));
            foreach (var piece in window.Tiles(side, side))
            {
                using var planes = new PlaneSet(Render(piece));
                whole.Write(piece.Offset(-window.X, -window.Y), planes.Planes);
            }

            return [.. whole.Planes];
        }

        private Plane[] Render(Window piece)
        {
            var planes = Clipped.Blank(piece, planeCount);
            using var coordinates = owner.CoordinatesOf(piece.Grow(halo));
            if (!coordinates.SourceWindow.IsEmpty)
            {
                render(coordinates, planes);
            }

            return planes;
        }
    }
}
