using GeoSarReg.Host;

var (plugins, scene, map) = (args[0], args[1], args[2]);
var host = new ToolHost(new PluginCatalog([plugins]));
var settings = new RunSettings { Log = (level, message) => Console.Error.WriteLine($"{level}: {message}") };

host.Run(
    "despeckle",
    new
    {
        Input = scene,
        Filter = "lee",
        Radius = 1,
        Output = "smooth.tif",
    },
    settings
);
var found = host.Run(
    "register",
    new
    {
        Input = "smooth.tif",
        Reference = map,
        Output = "placed.tif",
    },
    settings
);

Console.WriteLine($"{found["tie_points"]} tie points, good to {(double)found["predicted_rms"]!:F2} px");
