namespace GeoSarReg.ImageMatching.Blocks;

/// <summary>Geocodes a block's scenes onto one lattice, and joins them in a VRT.</summary>
internal sealed class Mosaic
{
    private readonly FileOutput vrt;
    private readonly RasterOutput[] parts;
    private readonly IReadOnlyList<Raster> rasters;

    /// <exception cref="InputException">The scenes' bands differ.</exception>
    public Mosaic(FolderOutput folder, IReadOnlyList<Raster> rasters, IEnumerable<Scene> scenes)
    {
        var first = rasters[0].Layout;
        if (
            rasters.FirstOrDefault(raster =>
                raster.Layout.Bands.Count != first.Bands.Count || raster.Layout.IsComplex != first.IsComplex
            ) is
            { } odd
        )
        {
            throw new InputException(
                $"'{odd.Name}' has other bands than '{rasters[0].Name}', so they cannot share a mosaic; "
                    + "give them the same bands, or add --no-mosaic"
            );
        }

        this.rasters = rasters;
        vrt = folder.File<FileOutput>("mosaic.vrt");
        parts = [.. scenes.Select(scene => folder.File<RasterOutput>($"{scene.Name}.tif"))];
    }

    /// <param name="resolution">Null for that of the first scene that is placed.</param>
    public void Write(SceneResult[] results, double? resolution, Resampling? resampling, IToolContext context)
    {
        int[] placed = [.. Enumerable.Range(0, results.Length).Where(i => results[i].IsPlaced)];
        var first = results[placed[0]].Registration;
        double size = resolution ?? new GridOptions().For(first with { Transform = first.Initial! }).GeoTransform.A;
        var options = new GridOptions { Resolution = size, Resampling = resampling };
        Grid[] grids = [.. placed.Select(i => options.For(results[i].Registration))];
        var whole = grids[0].GeoTransform with
        {
            C = grids.Min(grid => grid.GeoTransform.C),
            F = grids.Max(grid => grid.GeoTransform.F),
        };
        Window[] places = [.. grids.Select(PlaceOf)];
        foreach (int i in placed)
        {
            context.Run(
                "geocode",
                new
                {
                    Input = rasters[i],
                    results[i].Registration,
                    Output = parts[i],
                    Grid = options,
                }
            );
        }

        var layout = rasters[placed[0]].Layout;
        layout = layout with
        {
            Georeferencing = grids[0].Georeferencing with { GeoTransform = whole },
            Metadata = layout.Metadata.Where(item => item.Key == Backscatter.ScaleKey).ToDictionary(),
        };
        var sources = layout.Bands.Select(
            (_, band) =>
                placed.Zip(places, (i, place) =>
                    new VrtSource(parts[i].Path!, band + 1, rasters[i].Layout.Bands[band], place)
                )
        );
        vrt.Write(
            VrtWriter.Text(
                vrt.Path!,
                places.Max(place => place.Right),
                places.Max(place => place.Bottom),
                layout,
                sources
            )
        );

        Window PlaceOf(Grid grid) =>
            new(
                (int)Math.Round((grid.GeoTransform.C - whole.C) / size),
                (int)Math.Round((whole.F - grid.GeoTransform.F) / size),
                grid.Width,
                grid.Height
            );
    }
}
