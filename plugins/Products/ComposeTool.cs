namespace GeoSarReg.Products;

[Tool(
    "compose",
    "Chain registrations into one, or invert one.",
    Group = "Products",
    Details = """
        The registrations are applied in the order given. Two images that are each registered to a map are registered to
        each other by the first followed by the inverse of the second. Nothing is refitted, unless two frames differ.
        """,
    Example = "--registration first.json --registration second.json --invert 2 --output first-to-second.json"
)]
internal sealed class ComposeTool : Tool<ComposeTool.Options>
{
    internal sealed record Options
    {
        [Option("A registration. Each starts where the one before ends.")]
        public required IReadOnlyList<Registration> Registration { get; init; }

        [Option("Apply the registration at this position, counted from 1, backwards.", Unit = "N", Min = 1)]
        public IReadOnlyList<int> Invert { get; init; } = [];

        [Option("The chained registration.")]
        public required RegistrationOutput Output { get; init; }
    }

    protected override object Run(Options options, IToolContext context)
    {
        var links = options.Registration;
        int beyond = options.Invert.FirstOrDefault(position => position > links.Count);
        if (beyond > 0)
        {
            throw new InputException(
                $"--invert {beyond} names no registration, as there are {links.Count}; count them from 1"
            );
        }

        var chain = options.Invert.Contains(1) ? Backward(OfReference(links[0], 1), links[0], 1) : links[0];
        for (int position = 2; position <= links.Count; position++)
        {
            var link = links[position - 1];
            bool followsInverted = options.Invert.Contains(position - 1);
            chain = options.Invert.Contains(position)
                ? Backward(chain, link, position)
                : Forward(chain, links[position - 2], followsInverted, link, position, context);
        }

        string outcome = $"{links.Count} chained, {options.Invert.Distinct().Count()} of them inverted";
        var composed = chain.Corrected(chain.Transform, new("compose", 0, outcome)) with
        {
            Model = null,
            Initial = null,
            Warnings = [.. links.SelectMany(link => link.Warnings).Distinct()],
            Command = context.CommandLine,
        };
        options.Output.Write(composed);
        return new { chain.InPixels, Crs = chain.Frame()?.Name };
    }

    /// <summary>The link's reference raster, as an image that is registered in the link's frame.</summary>
    private static Registration OfReference(Registration link, int position)
    {
        using var reference =
            File.Exists(link.Reference) || Directory.Exists(link.Reference) ? Dataset.Open(link.Reference!) : null;
        if (reference?.Raster is not { } raster)
        {
            throw new InputException(
                $"registration {position} does not lead to a raster that can be opened "
                    + $"('{link.Reference ?? "none is named"}'), "
                    + "so there are no pixels to go on from; check the order and --invert"
            );
        }

        return link with
        {
            Image = raster.Describe(),
            Transform = link.FromPixelsOf(raster),
        };
    }

    /// <summary>From the chain's frame into the pixels of the link's image.</summary>
    private static Registration Backward(Registration chain, Registration link, int position)
    {
        bool sameKindOfFrame = chain.InPixels == link.InPixels && (chain.Crs is null) == (link.Crs is null);
        bool otherPixels =
            chain.InPixels
            && chain.Reference is not null
            && link.Reference is not null
            && chain.Reference != link.Reference;
        if (!sameKindOfFrame || otherPixels)
        {
            throw new InputException(
                $"registration {position} does not lead to where the one before ends, "
                    + "so it cannot be followed backwards from there; register both to the same reference"
            );
        }

        var transform = Placement.InFrame(chain, link.Frame()).Transform.Then(link.Transform.Inverse());
        return chain with
        {
            Transform = transform,
            Reference = link.Image.Path,
            InPixels = true,
            Crs = null,
            ReferenceCrs = null,
        };
    }

    private static Registration Forward(
        Registration chain,
        Registration before,
        bool inverted,
        Registration link,
        int position,
        IToolContext context
    )
    {
        var reached = before;
        if (!inverted)
        {
            // A plain image that can no longer be opened has no size to check.
            reached = chain.InPixels && !File.Exists(chain.Reference) ? link : OfReference(before, position - 1);
        }

        if (reached.Image.GeoTransform is not null && link.Image.GeoTransform is not null)
        {
            link = link.For(reached.Image, reached.Image.Path ?? $"where registration {position - 1} ends", context);
        }

        if ((reached.Image.Width, reached.Image.Height) != (link.Image.Width, link.Image.Height))
        {
            throw new InputException(
                $"registration {position} is for an image of {link.Image.Width} × {link.Image.Height} px, "
                    + "and the one before ends in one of "
                    + $"{reached.Image.Width} × {reached.Image.Height}; check the order and --invert"
            );
        }

        var toPixels = chain.InPixels ? chain.Transform : chain.Transform.Then(reached.Transform.Inverse());
        return link with
        {
            Image = chain.Image,
            Transform = toPixels.Then(link.Transform),
            Stages = [.. chain.Stages, .. link.Stages],
        };
    }
}
