using NetTopologySuite.Geometries;
using NetTopologySuite.Operation.Overlay;
using NetTopologySuite.Operation.OverlayNG;

namespace GeoSarReg.Simulation;

/// <summary>
/// A landscape placed on the Earth, a SAR image of it, and every view of it. Rasters are computed as they are read.
/// </summary>
internal sealed class SimulatedScene
{
    /// <summary>
    /// The stored amplitude of a backscatter of one, which leaves room for the brightest town in 16 bits.
    /// </summary>
    private const float AmplitudeGain = 1000;

    /// <summary>The forks of the scene's noise. Renumbering them changes the scene of every seed.</summary>
    private const int PoseNoise = 1;
    private const int LandNoise = 2;
    private const int OpticalNoise = 3;
    private const int RadarNoise = 4;
    private const int SpeckleNoise = 5;
    private const int QuadNoise = 6;
    private const int MapNoise = 7;

    /// <summary>The dates of the SAR images, which differ in their crops and their speckle.</summary>
    private const int FirstDate = 0;
    private const int ReferenceDate = 1;
    private const int SecondDate = 2;

    /// <summary>An arbitrary place in UTM zone 32 north.</summary>
    private static readonly Point2 NorthWest = new(400_000, 5_400_000);

    private readonly SceneOptions options;
    private readonly Noise noise;
    private readonly Landscape landscape;
    private readonly Transform imageToLand;
    private readonly Georeferencing onGround;
    private readonly AffineTransform? stated;
    private readonly int date;
    private readonly IImage heights;
    private readonly Terrain? terrain;

    /// <param name="slant">Null for an image in ground range.</param>
    /// <param name="turn">
    /// For a second pass over the same place on another date: how far it is turned against the first, in degrees.
    /// </param>
    /// <param name="look">Null unless relief displaces the image.</param>
    /// <param name="dem">Real heights, in place of the landscape's own hills.</param>
    public SimulatedScene(
        SceneOptions options,
        Distortion distortion,
        SlantRangeTransform? slant = null,
        double? turn = null,
        Look? look = null,
        Raster? dem = null
    )
    {
        this.options = options;
        noise = new Noise((ulong)options.Seed).Fork(0);
        date = turn is null ? FirstDate : SecondDate;
        var random = noise.Fork(PoseNoise).Sequence();
        var image = new Box(0, 0, options.Width, options.Height);

        var toSquare = slant?.Then(AffineTransform.Scaling(1 / options.PixelSize)) ?? AffineTransform.Identity;
        var swath = toSquare.Cover(image);
        var (extent, play) = Surroundings(
            distortion.Pose(swath, default).Cover(swath).Grow(distortion.Warp + 2),
            random
        );
        var turned = distortion with { Rotation = distortion.Rotation + (turn ?? 0) };
        var pose = toSquare.Then(turned.Pose(swath, extent.Centre + play));

        var real = dem is null ? null : PlacementOf(dem);
        var landToMap = LandToMap(extent, real);

        landscape = new(noise.Fork(LandNoise), extent);
        onGround = new() { GeoTransform = landToMap, Crs = real?.Frame() ?? Crs.Parse("EPSG:32632") };
        heights = real is null ? new Heights(landscape, options.Relief) : RealHeights(dem!, real, landToMap);
        terrain = look is null ? null : new(heights, options.PixelSize, look.Value);

        var initial = distortion.Fault(image, random).Then(pose.Linearise(image.Centre)).Then(landToMap);
        stated = slant is null ? initial : null;
        imageToLand = distortion.Bending(image, random).Then(pose);
        var relief = terrain?.Relief() ?? (Transform)AffineTransform.Identity;
        Truth = new()
        {
            Image = new(options.Width, options.Height, GeoTransform: stated),
            Transform = imageToLand.Then(relief).Then(landToMap),
            Initial = initial,
            Crs = onGround.Crs.Wkt,
        };
    }

    public Registration Truth { get; }

    private double ReliefPixels => terrain is null ? options.Relief / options.PixelSize : 0;

    /// <summary>The image to be registered: distorted, speckled, and wrongly georeferenced.</summary>
    public Raster Sar()
    {
        var ground = Backscatter(date);
        var formed = terrain?.Form(ground) ?? ground;
        var warped = new WarpedImage(
            formed,
            options.Width,
            options.Height,
            (x, y) => imageToLand.Apply(new(x, y)),
            Resampling.Bilinear
        );
        return Speckled(warped, date, stated is null ? new() : onGround with { GeoTransform = stated });
    }

    /// <summary>A correctly geocoded SAR image of another date.</summary>
    public Raster SarReference() => Speckled(Backscatter(ReferenceDate), ReferenceDate, onGround);

    /// <summary>A correctly geocoded, fully polarimetric image.</summary>
    public Raster Coherency()
    {
        var powers = new GroundImage(landscape, Polarimetry.Scattering, noise.Fork(RadarNoise), ReliefPixels);
        return Polarimetry.Coherency(powers, noise.Fork(QuadNoise), options.Looks, onGround);
    }

    public Raster Optical() =>
        new(
            new GroundImage(landscape, Appearance.Optical, noise.Fork(OpticalNoise), ReliefPixels),
            new()
            {
                Type = PixelType.Byte,
                Bands =
                [
                    new() { Colour = BandColour.Red },
                    new() { Colour = BandColour.Green },
                    new() { Colour = BandColour.Blue },
                ],
                Georeferencing = onGround,
            }
        );

    public Raster Classes() =>
        new(
            new GroundImage(landscape, Appearance.Classes, default, 0),
            new() { Type = PixelType.Byte, Georeferencing = onGround }
        );

    public Raster Dem() => new(heights, new() { Bands = [new() { Unit = "m" }], Georeferencing = onGround });

    /// <summary>What a topographic map would show: everything but the fields, unless parcels are asked for.</summary>
    public Layer[] Map(MapFaults faults, bool parcels)
    {
        var sheet = new GeometryFactory().ToGeometry(
            new Envelope(OnMap(default), OnMap(new(landscape.Extent.MaxX, landscape.Extent.MaxY)))
        );
        var shown = faults.Apply(
            landscape.Patches.Where(patch => parcels || patch.Cover != Cover.Field),
            noise.Fork(MapNoise).Sequence()
        );
        return
        [
            .. shown
                .GroupBy(LayerName)
                .Select(layer => new Layer(layer.Key, onGround.Crs, [.. layer.SelectMany(Features)])),
        ];

        static string LayerName(Patch patch) =>
            patch is { Cover: Cover.Water, Width: > 0 } ? "river" : Names.Of(patch.Cover).Replace('-', '_');

        Coordinate OnMap(Point2 point)
        {
            var (x, y) = onGround.GeoTransform!.Apply(point);
            return new(x, y);
        }

        IEnumerable<Feature> Features(Patch patch)
        {
            Coordinate[] points = [.. patch.Points.Select(OnMap)];
            Geometry shape = patch.Width > 0 ? new LineString(points) : new Polygon(new([.. points, points[0]]));
            var clipped = sheet.EnvelopeInternal.Contains(shape.EnvelopeInternal)
                ? shape
                : OverlayNGRobust.Overlay(shape, sheet, SpatialFunction.Intersection);
            return Enumerable
                .Range(0, clipped.NumGeometries)
                .Select(clipped.GetGeometryN)
                .Where(part => !part.IsEmpty && part.Dimension == shape.Dimension)
                .Select(part => new Feature(part, ("class", LayerName(patch))));
        }
    }

    private static Registration PlacementOf(Raster dem) =>
        Placement.FromGeoreferencing(dem.Layout.Georeferencing, dem.Describe()) is { Crs: not null } placed
            ? placed
            : throw new InputException($"--dem '{dem.Name}' has no coordinate system; give a georeferenced one");

    /// <summary>
    /// The landscape around the ground that the image needs, and how far off its centre the image lies.
    /// </summary>
    private (Box Extent, Point2 Play) Surroundings(Box needed, Random random)
    {
        double width = Math.Ceiling(needed.Width * options.Surround);
        double height = Math.Ceiling(needed.Height * options.Surround);
        double east = (width - needed.Width) * (random.NextDouble() - 0.5);
        double south = (height - needed.Height) * (random.NextDouble() - 0.5);
        return (new(0, 0, width, height), new(east, south));
    }

    /// <summary>North up, around the middle of a real DEM if there is one.</summary>
    private AffineTransform LandToMap(Box extent, Registration? dem)
    {
        double size = options.PixelSize;
        var corner = NorthWest;
        if (dem is not null)
        {
            size /= dem.Frame()!.MetresPerUnit;
            corner = dem.Transform.Apply(dem.Footprint().Centre) + new Point2(-extent.Centre.X, extent.Centre.Y) * size;
        }

        return new(size, 0, corner.X, 0, -size, corner.Y);
    }

    private WarpedImage RealHeights(Raster dem, Registration placement, AffineTransform landToMap) =>
        new(
            dem.Pixels,
            (int)landscape.Extent.Width,
            (int)landscape.Extent.Height,
            (x, y) => placement.Transform.ApplyInverse(landToMap.Apply(new(x, y))),
            Resampling.Cubic
        );

    private GroundImage Backscatter(int date) =>
        new(landscape, Appearance.Radar(options.Dual ? 2 : 1, date), noise.Fork(RadarNoise), ReliefPixels);

    private Raster Speckled(IImage backscatter, int date, Georeferencing georeferencing)
    {
        var amplitude = new FilteredImage(backscatter, 0, backscatter.PlaneCount, (input, output, tile) =>
        {
            for (int band = 0; band < input.Length; band++)
            {
                var speckle = noise.Fork(SpeckleNoise).Fork(date).Fork(band);
                for (int y = 0; y < tile.Height; y++)
                {
                    for (int x = 0; x < tile.Width; x++)
                    {
                        float intensity = input[band][x, y] * speckle.Speckle(tile.X + x, tile.Y + y, options.Looks);
                        output[band][x, y] = AmplitudeGain * MathF.Sqrt(intensity);
                    }
                }
            }
        });
        Band[] bands = [new() { Description = "VV", NoData = 0 }, new() { Description = "VH", NoData = 0 }];
        return new(
            amplitude,
            new()
            {
                Type = PixelType.UInt16,
                Bands = bands[..backscatter.PlaneCount],
                Georeferencing = georeferencing,
            }
        );
    }

    private sealed class Heights(Landscape landscape, double relief) : IImage
    {
        public int Width => (int)landscape.Extent.MaxX;

        public int Height => (int)landscape.Extent.MaxY;

        public int PlaneCount => 1;

        public Plane[] Read(Window window) =>
            Clipped.Read(this, window, inside =>
                [Plane.Generate(inside.Width, inside.Height, (x, y) => At(inside.X + x, inside.Y + y))]
            );

        private float At(int x, int y) => (float)(relief * (2 + landscape.Relief(new(x + 0.5, y + 0.5))));
    }
}
