using System.Globalization;
using GeoSarReg.Gdal.Native;
using GeoSarReg.Mapping;
using static GeoSarReg.Gdal.Native.RasterApi;

namespace GeoSarReg.Gdal;

/// <summary>Reads everything about a dataset but its pixels.</summary>
internal static unsafe class LayoutReader
{
    /// <summary>A tile of every band is in memory at once. Ten years of daily images are fewer.</summary>
    private const int MostBands = 4096;

    /// <summary>The Earth at 10 cm, which leaves sums of pixel positions well inside an int.</summary>
    private const int LongestSide = 400_000_000;

    /// <summary>The layout, and GDAL's number for each of its bands.</summary>
    public static (RasterLayout Layout, int[] BandNumbers) Read(DatasetHandle dataset, string path)
    {
        int[] all = [.. Enumerable.Range(1, GDALGetRasterCount(dataset))];
        if (all.Length > MostBands || Math.Max(GDALGetRasterXSize(dataset), GDALGetRasterYSize(dataset)) > LongestSide)
        {
            string limit = all.Length > MostBands ? $"{MostBands} bands" : $"{LongestSide} pixels a side";
            throw new GdalException(
                $"'{path}' is over the limit of {limit}; cut out what is needed with gdal_translate"
            );
        }

        int[] numbers = [.. all.Where(number => !AlphaBands.IsOnlyAlpha(dataset, number))];
        nint[] bands = [.. numbers.Select(number => GDALGetRasterBand(dataset, number))];
        var layout = new RasterLayout
        {
            Type = CommonType([
                .. bands
                    .Select(band => IsSignedByte(band) ? PixelType.Int16 : (PixelType)GDALGetRasterDataType(band))
                    .Distinct(),
            ]),
            Bands = [.. bands.Select(ReadBand)],
            Georeferencing = WithModels(ReadGeoreferencing(dataset, path), dataset, path),
            Metadata = NativeText.Metadata(dataset.DangerousGetHandle()),
        };
        return (layout, numbers);
    }

    /// <summary>Before 3.7, GDAL returns signed bytes as unsigned ones and only notes the difference.</summary>
    public static bool IsSignedByte(nint band) =>
        GDALGetRasterDataType(band) == (int)PixelType.Byte
        && NativeText.Of(CoreApi.GDALGetMetadataItem(band, "PIXELTYPE", "IMAGE_STRUCTURE")) == "SIGNEDBYTE";

    /// <summary>Mixed types, and those of later GDAL versions, are treated as floating point.</summary>
    public static PixelType CommonType(PixelType[] types) =>
        types is [var only] && Enum.IsDefined(only) ? only
        : types.Any(type => GDALDataTypeIsComplex((int)type) != 0) ? PixelType.CFloat32
        : PixelType.Float32;

    private static Band ReadBand(nint band)
    {
        double noData = GDALGetRasterNoDataValue(band, out int declared),
            scale = GDALGetRasterScale(band, 0);
        var colour = (BandColour)GDALGetRasterColorInterpretation(band);
        nint table = GDALGetRasterColorTable(band);
        return new()
        {
            Description = NativeText.Of(CoreApi.GDALGetDescription(band)),
            NoData = declared != 0 ? noData : null,
            Scale = scale != 0 ? scale : 1,
            Offset = GDALGetRasterOffset(band, 0),
            Unit = NativeText.Of(GDALGetRasterUnitType(band)),
            Colour = Enum.IsDefined(colour) ? colour : BandColour.None,
            Palette =
                table == 0
                    ? null
                    :
                    [
                        .. Enumerable
                            .Range(0, GDALGetColorEntryCount(table))
                            .Select(index => Entry(GDALGetColorEntry(table, index))),
                    ],
            Metadata = NativeText.Metadata(band),
        };

        static Colour Entry(short* entry) => new((byte)entry[0], (byte)entry[1], (byte)entry[2], (byte)entry[3]);
    }

    private static Georeferencing WithModels(Georeferencing placed, DatasetHandle dataset, string path)
    {
        nint handle = dataset.DangerousGetHandle();
        var all = placed with
        {
            Rpc = ReadRpc(NativeText.Metadata(handle, "RPC")),
            Geolocation = placed.GeoTransform is null
                ? GeolocationArrays.From(NativeText.Metadata(handle, GeolocationArrays.Domain), path)
                : null,
        };
        var image = new Box(0, 0, GDALGetRasterXSize(dataset), GDALGetRasterYSize(dataset));
        bool missesImage = all.Rpc is { } rpc && !rpc.LonLat(image.Centre, rpc.Height.Offset).IsFinite;
        return all.IsPlacedByModel && !missesImage ? all with { Crs = Crs.Wgs84, Image = image } : all;
    }

    /// <summary>Null for none, and for the zeros that some writers leave in their place.</summary>
    private static Rpc? ReadRpc(Dictionary<string, string> items)
    {
        try
        {
            return items.Count == 0
                ? null
                : RpcItems.Read(name =>
                    [
                        .. items
                            .GetValueOrDefault(name, "")
                            .Split([' ', ','], StringSplitOptions.RemoveEmptyEntries)
                            .Select(Number),
                    ]
                );
        }
        catch (ArgumentException)
        {
            return null;
        }

        // A unit may follow an offset or a scale.
        static double Number(string word) =>
            double.TryParse(word, CultureInfo.InvariantCulture, out double number) ? number : double.NaN;
    }

    private static Georeferencing ReadGeoreferencing(DatasetHandle dataset, string path)
    {
        double[] numbers = new double[6];
        var transform =
            GDALGetGeoTransform(dataset, numbers) == 0
                ? AffineTransform.FromGeoTransform(numbers)
                : AffineTransform.Identity;
        if (transform != AffineTransform.Identity)
        {
            return transform.Scale > 0 && numbers.All(double.IsFinite)
                ? new()
                {
                    GeoTransform = transform,
                    Crs = DeclaredHeights.AddedTo(Crs.From(GDALGetSpatialRef(dataset)), dataset),
                }
                : throw new GdalException(
                    $"'{path}' has a geotransform that gives its pixels no size; correct or remove it with gdal_edit"
                );
        }

        var points = new ReadOnlySpan<Gcp>(GDALGetGCPs(dataset), GDALGetGCPCount(dataset)).ToArray();
        return points.Length == 0
            ? new()
            : new()
            {
                ControlPoints =
                [
                    .. points.Select(point => new ControlPoint(
                        new(point.Pixel, point.Line),
                        new(point.X, point.Y),
                        point.Z
                    )),
                ],
                Crs = Crs.From(GDALGetGCPSpatialRef(dataset)),
            };
    }
}
