using GeoSarReg.Benchmarks;

var suites = typeof(Suite)
    .Assembly.GetTypes()
    .Where(type => type.IsSubclassOf(typeof(Suite)))
    .ToDictionary(type => GeoSarReg.Sdk.Names.Of(type.Name[..^nameof(Suite).Length]));
if (args.Length == 0 || !args.All(suites.ContainsKey))
{
    Console.Error.WriteLine($"Usage: scripts/benchmark NAME...\nNames: {string.Join(", ", suites.Keys.Order())}");
    return 2;
}

bool held = true;
foreach (string name in args)
{
    using var suite = (Suite)Activator.CreateInstance(suites[name])!;
    suite.Measure();
    held &= suite.Held;
}

return held ? 0 : 1;
