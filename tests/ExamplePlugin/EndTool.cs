using System.Runtime.InteropServices;
using GeoSarReg.Sdk;

namespace ExamplePlugin;

[Tool(
    "end",
    "Write two files, then end in one of the ways that a tool can.",
    Example = "--how refusal --output a.txt --report b.txt"
)]
internal sealed class EndTool : Tool<EndTool.Options>
{
    internal enum Ending
    {
        Success,
        BadInput,
        Refusal,
        Fault,
        Interrupted,
        Crash,
    }

    internal sealed record Options
    {
        [Option("How to end; interrupted waits up to a minute for Ctrl-C.")]
        public Ending How { get; init; }

        [Option("A file that only success leaves.")]
        public required FileOutput Output { get; init; }

        [Option("A file that a refusal leaves too.", KeepOnRefusal = true)]
        public FileOutput? Report { get; init; }
    }

    internal static object End(Ending how, IToolContext context)
    {
        if (how == Ending.Interrupted)
        {
            context.Inform("waiting");
            context.Scheduler.Cancellation.WaitHandle.WaitOne(TimeSpan.FromMinutes(1));
        }

        return how switch
        {
            Ending.BadInput => throw new InputException("the input is bad; mend it"),
            Ending.Refusal => throw new RefusalException("the evidence is weak", new { Score = 1.5 }),
            Ending.Fault => throw new InvalidOperationException("The tool is broken."),
            Ending.Crash => new { Score = (int)LengthOfText(8) },
            _ => new { Score = 9 },
        };
    }

    protected override object Run(Options options, IToolContext context)
    {
        options.Output.Write("new");
        options.Report?.Write("report");
        return End(options.How, context);
    }

    [DllImport("libc", EntryPoint = "strlen")]
    private static extern nint LengthOfText(nint address);
}
