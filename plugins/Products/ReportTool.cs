namespace GeoSarReg.Products;

[Tool(
    "report",
    "Write a page that shows a registration: the verdict, a map and figures.",
    Group = "Products",
    Details = "The page is one file and works offline. The image and the reference are found where the registration "
        + "says, unless given.",
    Example = "--registration scene.json --output scene.html"
)]
internal sealed class ReportTool : Tool<ReportTool.Options>, IRequestHandler<ReportRequest, string>
{
    internal sealed record Options
    {
        [Option("The registration to show.")]
        public required Registration Registration { get; init; }

        [Option("The page.", Unit = "HTML")]
        public required FileOutput Output { get; init; }

        [Option("The image that was registered, if it has moved.")]
        public Raster? Input { get; init; }

        [Option("The map or raster to show it on, if that has moved or another is wanted.")]
        public Dataset? Reference { get; init; }

        [Option("The role of a layer or class of the map, as for register.", Unit = "ROLE=NAME")]
        public IReadOnlyList<string> Layer { get; init; } = [];
    }

    protected override object Run(Options options, IToolContext context)
    {
        var registration = options.Registration;
        using var ownInput = options.Input is null
            ? ProductReaders.OpenRaster(Located(registration.Image.Path, "--input"), context)
            : null;
        using var ownReference =
            options.Reference is null && registration.Reference is not null
                ? Dataset.Open(Located(registration.Reference, "--reference"))
                : null;
        var request = new ReportRequest(
            options.Input ?? ownInput!,
            options.Reference ?? ownReference,
            registration.For(options.Input ?? ownInput!, context),
            options.Layer
        );
        options.Output.Write(Handle(request, context));
        return new { registration.Evidence?.Accepted };
    }

    public string Handle(ReportRequest request, IToolContext context)
    {
        request.Registration.CheckImage(request.Input);
        var layers = new Layers(request, context);
        var page = new Page(request.Registration, request.Input.Name, request.Reference?.Name);
        return page.Html(layers.Json(), layers.OffersPairs);
    }

    private static string Located(string? path, string option) =>
        path switch
        {
            null => throw new InputException($"the registration does not name its image; give {option}"),
            _ when Network.IsRemote(path) => throw new InputException(
                $"the registration names '{path}', and the network is used only for URLs that you give; "
                    + $"give it as {option}"
            ),
            _ when Path.Exists(path) || GdalLibrary.IsVirtual(path) => path,
            _ => throw new InputException($"'{path}', which the registration names, is not there; give {option}"),
        };
}
