// A third party's plugin, as written for release 0.1.0. ../write.py compiles it against that release's SDK.
using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using GeoSarReg.Gdal;
using GeoSarReg.Imaging;
using GeoSarReg.Mapping;
using GeoSarReg.Sdk;

namespace ReleasePlugin;

[Tool("match-surveyed", "Place an image by the check points beside it.", Method = "surveyed", IsFallback = true)]
internal sealed class MatchSurveyedTool : Tool<MatchSurveyedTool.Options>
{
    internal sealed record Options
    {
        [Option("The image, with check-points.csv beside it.")]
        public required Raster Input { get; init; }

        [Option("A map or a raster.")]
        public required Dataset Reference { get; init; }

        [Option("The registration.")]
        public required RegistrationOutput Registration { get; init; }

        [Option("The transform to fit.")]
        public Model Model { get; init; } = Model.Affine;

        [Option("Whether the image is mirrored.")]
        public Mirroring Mirror { get; init; }

        [OptionGroup]
        public VerifyOptions Verify { get; init; } = new();
    }

    protected override object Run(Options options, IToolContext context)
    {
        string file = Path.Combine(Path.GetDirectoryName(options.Input.Name)!, "check-points.csv");
        if (!File.Exists(file))
        {
            throw new RefusalException("no points lie beside the image", new { Points = 0 });
        }

        var image = options.Input.Describe();
        var crs = options.Reference.Raster?.Layout.Georeferencing.Crs ?? new Map(options.Reference.Vector!, []).Crs;
        var points = ControlPointReader.Read(file, image) with { Crs = crs };
        var fitted = Placement.FromControlPoints(points, image, options.Model);
        bool isMirrored = fitted.Transform.Linearise(fitted.Footprint().Centre).Determinant > 0;
        if (!Hints.Mirrors(options.Mirror).Contains(isMirrored))
        {
            throw new RefusalException("the points contradict --mirror");
        }

        var answer = fitted with { Stages = [new("surveyed", 0, "fitted")], Command = context.CommandLine };
        answer = options.Verify.For(options.Input, options.Reference, context).Require(answer);
        options.Registration.Write(answer);
        return new { answer.Accuracy?.PredictedRms, Metres = answer.MetresPerPixel() };
    }
}

[Tool("map-sheet", "Despeckle and geocode an image, and list the map's features on it.", Group = "Products")]
internal sealed class MapSheetTool : Tool<MapSheetTool.Options>
{
    internal sealed record Options
    {
        [Option("The image.")]
        public required Raster Input { get; init; }

        [Option("Where it lies.")]
        public required Registration Registration { get; init; }

        [Option("The map.")]
        public required VectorData Map { get; init; }

        [Option("The roles of its layers.", Unit = "ROLE=NAME")]
        public IReadOnlyList<string> Layer { get; init; } = [];

        [Option("The factor on the intensity.", Above = 0, Max = 100)]
        public double Gain { get; init; } = 2;

        [Option("Gets sheet.tif and roles.csv.")]
        public required FolderOutput Output { get; init; }

        [OptionGroup]
        public ScaleOptions Values { get; init; } = new();

        [OptionGroup]
        public GridOptions Grid { get; init; } = new();
    }

    protected override object Run(Options options, IToolContext context)
    {
        var registration = options.Registration;
        registration.CheckImage(options.Input);
        options.Grid.Check();

        var backscatter = Backscatter.Of(options.Input, options.Values.Scale, context);
        var brighter = new FilteredImage(backscatter.Intensity, 0, 1, (input, output, _) =>
        {
            for (int i = 0; i < input[0].Values.Length; i++)
            {
                output[0].Values[i] = input[0].Values[i] * (float)options.Gain;
            }
        });
        var smooth = RasterOutput.InMemory();
        context.Run(
            "despeckle",
            new
            {
                Input = backscatter.Restore(brighter),
                Output = smooth,
                Filter = "boxcar",
            }
        );
        var sheet = options.Output.File<RasterOutput>("sheet.tif");
        context.Run(
            "geocode",
            new
            {
                Input = smooth.Value,
                registration,
                Output = sheet,
                options.Grid,
            }
        );

        var area = registration.Transform.Cover(registration.Footprint());
        var features = new Map(options.Map, options.Layer).Read(registration.Frame(), area, context.Trace);
        var roles = features.CountBy(feature => Names.Of(feature.Role)).OrderBy(role => role.Key).ToList();
        string table = options.Output.File<FileOutput>("roles.csv").StagedPath;
        Table.Write(table, ["role", "count"], roles.Select(role => new object?[] { role.Key, role.Value }));

        context.Warn("the sheet is brightened");
        var pixels = context.Scheduler.Load(smooth.Value.Pixels, "Measuring").Planes[0];
        return new
        {
            Scale = Names.Of(backscatter.Scale),
            Mean = Math.Round(pixels.Values.ToArray().Average(), 1),
            Columns = options.Grid.For(registration).Width,
            Roles = roles.Select(role => role.Key),
            SeesRegister = context.Tools.Any(tool => tool.Declaration.Name == "register"),
        };
    }
}
