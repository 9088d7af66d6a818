namespace Acme.Radar;

/// <summary>
/// A matching method that answers with a registration made earlier, so that a test decides whether it is right.
/// </summary>
[Tool("recall", "Place the image as IMAGE.json says.", Group = "Acme", Method = "recall")]
internal sealed class RecallTool : Tool<RecallTool.Options>
{
    internal sealed record Options
    {
        [Option("The image.")]
        public required Raster Input { get; init; }

        [Option("The map or image.")]
        public required Dataset Reference { get; init; }

        [Option("The registration.")]
        public required RegistrationOutput Registration { get; init; }
    }

    protected override object Run(Options options, IToolContext context)
    {
        var earlier = RegistrationFile.Read(options.Input.Name + ".json");
        context.Inform("Recalled.");
        options.Registration.Write(
            new()
            {
                Image = earlier.Image,
                Transform = earlier.Transform,
                Crs = earlier.Crs,
            }
        );
        return new { };
    }
}
