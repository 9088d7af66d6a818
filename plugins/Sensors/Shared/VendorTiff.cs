namespace GeoSarReg.Sensors;

/// <summary>A GeoTIFF that holds its product's metadata itself.</summary>
internal static class VendorTiff
{
    /// <summary>
    /// The item by which this program's outputs are known. They keep the vendor's items, which may no longer be true of
    /// them.
    /// </summary>
    private const string ProvenanceKey = "GEOSARREG_PROVENANCE";

    /// <summary>
    /// Whether the user named a TIFF with this item that is not on a map grid, or one with the vendor's name that
    /// cannot be opened.
    /// </summary>
    public static bool Has(ProductFile file, string vendor, Func<IReadOnlyDictionary<string, string>, bool> hasItem)
    {
        if (!file.IsNamed || !file.IsTiff)
        {
            return false;
        }

        if (file.PeekLayout() is not { } layout)
        {
            return file.Name.StartsWith(vendor, StringComparison.OrdinalIgnoreCase);
        }

        return layout.Georeferencing.GeoTransform is null
            && !layout.Metadata.ContainsKey(ProvenanceKey)
            && hasItem(layout.Metadata);
    }
}
