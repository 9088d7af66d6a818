using GeoSarReg.Mapping;
using GeoSarReg.Sdk;

namespace ExamplePlugin;

/// <summary>Shifts each line sideways by a sine of its number, as a rolling aircraft does.</summary>
[TransformType("ripple")]
internal sealed record RippleTransform(double Amplitude, double Period) : Transform
{
    public override Point2 Apply(Point2 point) => point with { X = point.X + ShiftAt(point.Y) };

    public override Point2 ApplyInverse(Point2 point) => point with { X = point.X - ShiftAt(point.Y) };

    private double ShiftAt(double line) => Amplitude * Math.Sin(Math.Tau * line / Period);
}

[Tool(
    "ripple",
    "Add a known roll of the aircraft to a registration.",
    Example = "--registration scene.json --amplitude 3 --period 200 --output rolled.json"
)]
internal sealed class RippleTool : Tool<RippleTool.Options>
{
    internal sealed record Options
    {
        [Option("Where the image lies without the roll.")]
        public required Registration Registration { get; init; }

        [Option("The largest shift of a line.", Unit = "PX")]
        public double Amplitude { get; init; } = 3;

        [Option("The lines of one whole roll.", Unit = "PX", Above = 0)]
        public double Period { get; init; } = 200;

        [Option("The registration with the roll.")]
        public required RegistrationOutput Output { get; init; }
    }

    protected override object Run(Options options, IToolContext context)
    {
        var rolled = new RippleTransform(options.Amplitude, options.Period).Then(options.Registration.Transform);
        options.Output.Write(options.Registration.Corrected(rolled, new("ripple", 0, "the roll is added")));
        return new { };
    }
}
