using GeoSarReg.Gdal.Native;
using GeoSarReg.Mapping;
using NetTopologySuite.Geometries;
using NetTopologySuite.IO;
using static GeoSarReg.Gdal.Native.VectorApi;

namespace GeoSarReg.Gdal;

/// <summary>A set of layers: an open vector file, or layers in memory.</summary>
public sealed class VectorData(IReadOnlyList<Layer> layers, string name = "the layers in memory") : IDisposable
{
    private IDisposable[] sources = [];

    /// <summary>The layers that have geometry, in the file's order.</summary>
    public IReadOnlyList<Layer> Layers => layers;

    public string Name => name;

    /// <summary>The files that it is read from.</summary>
    public IReadOnlyList<string> Files { get; private init; } = [];

    /// <exception cref="GdalException">The file is missing or holds no vector data.</exception>
    public static VectorData Open(string path) => From(Datasets.Open(path, CoreApi.OpenVector), path);

    /// <summary>Null when the file is not vector data, or is a raster container with no layers.</summary>
    public static VectorData? TryOpen(string path)
    {
        if (Tiles.Split(path) is { } several)
        {
            return Joined(several, path);
        }

        if (Datasets.TryOpen(path, CoreApi.OpenVector) is not { } dataset)
        {
            return null;
        }

        var data = From(dataset, path);
        using var raster = data.Layers.Count == 0 ? Datasets.TryOpen(path, CoreApi.OpenRaster) : null;
        if (raster is null)
        {
            return data;
        }

        data.Dispose();
        return null;
    }

    public void Dispose() => Array.ForEach(sources, source => source.Dispose());

    /// <summary>Several files as one map. Null if the first is none.</summary>
    private static VectorData? Joined(string[] paths, string name)
    {
        if (TryOpen(paths[0]) is not { } first)
        {
            return null;
        }

        List<VectorData> parts = [first];
        try
        {
            foreach (string path in paths.Skip(1))
            {
                parts.Add(Open(path));
            }
        }
        catch
        {
            parts.ForEach(part => part.Dispose());
            throw;
        }

        return new([.. parts.SelectMany(part => part.Layers)], name)
        {
            sources = [.. parts],
            Files = [.. parts.SelectMany(part => part.Files)],
        };
    }

    private static VectorData From(DatasetHandle dataset, string path)
    {
        bool isOsm = Datasets.DriverName(dataset) == "OSM";
        Layer[] layers =
        [
            .. Enumerable
                .Range(0, GDALDatasetGetLayerCount(dataset))
                .Select(index => (Index: index, Handle: GDALDatasetGetLayer(dataset, index)))
                .Where(layer => OGR_L_GetGeomType(layer.Handle) != NoGeometry)
                .Select(layer => new Layer(
                    NativeText.Of(OGR_L_GetName(layer.Handle)),
                    Crs.From(OGR_L_GetSpatialRef(layer.Handle)),
                    filter => isOsm ? ReadAlone(path, layer.Index, filter) : Read(dataset, layer.Handle, filter, path),
                    isOsm ? null : () => Extent(dataset, layer.Handle)
                )),
        ];
        return new(layers, path) { sources = [dataset], Files = Datasets.Files(dataset) };
    }

    private static Box Extent(DatasetHandle dataset, nint layer)
    {
        ObjectDisposedException.ThrowIf(dataset.IsClosed, typeof(VectorData));
        double[] e = new double[4];
        OGR_L_SetSpatialFilter(layer, 0);
        return OGR_L_GetExtent(layer, e, force: 1) == 0 ? new(e[0], e[2], e[1], e[3]) : Box.Empty;
    }

    /// <summary>
    /// The OSM driver queues the features of the other layers and drops them from 100,000 on, so each read gets a
    /// dataset with one layer.
    /// </summary>
    private static IEnumerable<Feature> ReadAlone(string path, int index, Box? filter)
    {
        using var dataset = Datasets.Open(path, CoreApi.OpenVector);
        nint layer = GDALDatasetGetLayer(dataset, index);
        _ = GDALDatasetExecuteSQL(dataset, $"SET interest_layers = {NativeText.Of(OGR_L_GetName(layer))}", 0, 0);
        foreach (var feature in Read(dataset, layer, filter, path))
        {
            yield return feature;
        }
    }

    private static IEnumerable<Feature> Read(DatasetHandle dataset, nint layer, Box? filter, string path)
    {
        ObjectDisposedException.ThrowIf(dataset.IsClosed, typeof(VectorData));
        nint definition = OGR_L_GetLayerDefn(layer);
        (string Name, int Type)[] fields =
        [
            .. Enumerable
                .Range(0, OGR_FD_GetFieldCount(definition))
                .Select(index => OGR_FD_GetFieldDefn(definition, index))
                .Select(field => (NativeText.Of(OGR_Fld_GetNameRef(field)), OGR_Fld_GetType(field))),
        ];
        if (filter is { } box)
        {
            OGR_L_SetSpatialFilterRect(layer, box.MinX, box.MinY, box.MaxX, box.MaxY);
        }
        else
        {
            OGR_L_SetSpatialFilter(layer, 0);
        }

        OGR_L_ResetReading(layer);
        var wkb = new WKBReader { IsStrict = false };
        bool isShapefile = Datasets.DriverName(dataset) == "ESRI Shapefile";
        string damaged = $"'{path}' is cut off or damaged";
        while (true)
        {
            ObjectDisposedException.ThrowIf(dataset.IsClosed, typeof(VectorData));
            CoreApi.CPLErrorReset();
            nint handle = OGR_L_GetNextFeature(layer);
            if (handle == 0)
            {
                Ensure.NoError(damaged);
                yield break;
            }

            var feature = ReadGeometry(OGR_F_GetGeometryRef(handle), wkb) is { IsEmpty: false } geometry
                ? new Feature(geometry, ReadAttributes(handle, fields))
                : null;
            OGR_F_Destroy(handle);
            if (feature is not null)
            {
                yield return feature;
            }
            else if (isShapefile)
            {
                // Past the end of a cut-off .shp, features still come, without their geometry.
                Ensure.NoError(damaged);
            }
        }
    }

    private static Geometry? ReadGeometry(nint geometry, WKBReader reader)
    {
        if (geometry == 0)
        {
            return null;
        }

        nint straightened = OGR_G_HasCurveGeometry(geometry, 0) != 0 ? OGR_G_GetLinearGeometry(geometry, 0, 0) : 0;
        geometry = straightened != 0 ? straightened : geometry;
        OGR_G_FlattenTo2D(geometry);
        byte[] bytes = new byte[OGR_G_WkbSize(geometry)];
        int code = OGR_G_ExportToIsoWkb(geometry, 1, bytes);
        OGR_G_DestroyGeometry(straightened);
        try
        {
            return code == 0 ? reader.Read(bytes) : null;
        }
        catch (Exception problem) when (problem is ArgumentException or ParseException)
        {
            // A surface mesh, or a ring too broken to close, has no outline to use.
            return null;
        }
    }

    private static Dictionary<string, object> ReadAttributes(nint feature, (string Name, int Type)[] fields)
    {
        Dictionary<string, object> attributes = new(fields.Length, StringComparer.OrdinalIgnoreCase);
        for (int i = 0; i < fields.Length; i++)
        {
            if (OGR_F_IsFieldSetAndNotNull(feature, i) != 0)
            {
                attributes[fields[i].Name] = fields[i].Type switch
                {
                    FieldInteger or FieldInteger64 => OGR_F_GetFieldAsInteger64(feature, i),
                    FieldReal => OGR_F_GetFieldAsDouble(feature, i),
                    _ => NativeText.OfAnyEncoding(OGR_F_GetFieldAsString(feature, i)),
                };
            }
        }

        return attributes;
    }
}
