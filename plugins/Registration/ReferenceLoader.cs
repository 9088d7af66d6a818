namespace GeoSarReg.Registering;

/// <summary>Reads parts of the reference as sources in the frame.</summary>
/// <param name="shaded">Set when the reference is a DEM.</param>
internal sealed class ReferenceLoader(MatchFrame frame, Dem? shaded, IToolContext context)
{
    private bool hasToldRoles;

    public MatchFrame Frame => frame;

    /// <summary>Null when the reference has nothing in this area of the frame.</summary>
    public Source? Load(Box area)
    {
        area = area.Intersect(frame.Extent);
        if (area.IsEmpty)
        {
            return null;
        }

        if (shaded is not null)
        {
            return new ShadingSource(shaded, area, context.Scheduler);
        }

        if (frame.Reference.Map is not { } map)
        {
            return RasterSource.Of(frame.Reference.Data.Raster!, frame.ReferenceToFrame!, area, context);
        }

        var features = map.Read(
            frame.Crs,
            area == frame.Extent ? null : area,
            hasToldRoles ? context.Trace : context.Inform
        );
        if (features.Count == 0)
        {
            return null;
        }

        hasToldRoles = true;
        var source = new MapSource(
            features,
            area,
            frame.Reference.Extent,
            frame.SheetToFrame.Inverse(),
            frame.MetresPerUnit
        );
        return DenseMapSource.IfNeeded(source, context.Scheduler);
    }
}
