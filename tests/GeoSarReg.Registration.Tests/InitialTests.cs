namespace GeoSarReg.Registering.Tests;

/// <summary>An image with no georeferencing, turned and mirrored, is placed from points or a registration.</summary>
public class InitialTests : Scenes
{
    private const int Side = 128;

    private static readonly Point2[] Features = [new(14, 18), new(112, 30), new(52, 114), new(104, 100), new(60, 56)];
    private static readonly Point2[] Slips = [new(3, -2), new(-2, -3), new(-1, 3), new(2, 2), new(-3, 0)];

    private readonly string scene;
    private readonly Registration truth;

    public InitialTests()
    {
        scene = Landscape("scene", seed: 5);
        truth = RegistrationFile.Read($"{scene}/truth.json");
        WriteRaster("plain.tif", ReadPlanes($"{scene}/sar.tif"));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Rough_points_give_a_sub_pixel_result(int count)
    {
        var found = Place(Clicks(count), new { PixelSize = 10 });

        Assert.InRange(Error(found, scene), 0, 0.6);
        Assert.DoesNotContain(found.Warnings, warning => warning.Contains("clicks.csv"));
    }

    [Fact]
    public void A_sloppy_click_among_three_is_overruled_and_named()
    {
        var found = Place(Clicks(3, wrong: 1, by: new(-28, 24)));

        Assert.InRange(Error(found, scene), 0, 0.6);
        Assert.Contains(found.Warnings, warning => warning.StartsWith("point 2 ", StringComparison.Ordinal));
    }

    [Fact]
    public void A_point_that_contradicts_four_others_is_named_and_left_out()
    {
        var outcome = Register("--initial", Clicks(5, wrong: 3, by: new(-80, -70)), "--registration", "found.json");

        Assert.Equal(0, outcome.Exit);
        Assert.Matches("point 4 .* is left out", outcome.Error);
        Assert.InRange(Error(At("found.json"), scene), 0, 0.6);
    }

    [Fact]
    public void An_earlier_registration_in_memory_is_refined()
    {
        var rough = truth with { Transform = truth.Transform.Then(AffineTransform.Translation(new(120, -90))) };

        Assert.InRange(Error(Place(rough), scene), 0, 0.6);
    }

    [Fact]
    public void Points_in_another_coordinate_system_are_an_error()
    {
        string degrees = WriteText("degrees.csv", "pixel,line,x,y\n10,10,9.0,47.8\n100,20,9.01,47.8\n");

        Assert.Contains("are not on", Assert.Throws<InputException>(() => Place(degrees)).Message);
    }

    [Fact]
    public void A_hint_that_contradicts_the_points_is_an_error()
    {
        var error = Assert.Throws<InputException>(() => Place(Clicks(3), new { Mirror = "no" }));

        Assert.Contains("--mirror contradicts the points", error.Message);
    }

    [Fact]
    public void The_search_does_not_widen_beyond_the_points()
    {
        var elsewhere = truth.Transform.Then(AffineTransform.Translation(new(250, 200)));

        Assert.Throws<RefusalException>(() => Place(Clicks(3, on: elsewhere), new { SearchRadius = 8 }));
    }

    [Fact]
    public void Points_on_another_landscape_are_refused()
    {
        string other = Landscape("other", seed: 6);

        Assert.Contains("--initial", Refusal(At("plain.tif"), $"{other}/optical.tif", new { Initial = Clicks(3) }));
    }

    [Fact]
    public void A_narrow_search_needs_less_evidence_unless_it_is_around_a_refused_candidate()
    {
        var narrow = new { SearchRadius = 4 };
        var blank = InMemory([Speckled.Image(Side, Side, looks: 3, seed: 1, (_, _) => 1)]);
        var anonymous = truth with { Image = new(Side, Side) };

        double usual = Required(anonymous, new { });
        Assert.InRange(Required(anonymous, narrow), 6, usual - 1);
        Assert.Equal(usual, Required(anonymous with { IsCandidate = true }, narrow), tolerance: 0.5);

        double Required(Registration initial, object options) =>
            Assert.Throws<RefusalException>(() => Place(initial, options, blank)).Evidence!.Required;
    }

    [Fact]
    public void A_refusal_points_to_initial_and_saves_a_candidate_that_is_no_registration()
    {
        WriteRaster("plain.tif", ReadPlanes($"{Landscape("other", seed: 6)}/sar.tif"));

        var outcome = Register("--scale-range", "0.95,1.05", "--rotation", "0", "--candidate", "candidate.json");

        Assert.Equal(3, outcome.Exit);
        Assert.Contains("give them as --initial", outcome.Error);
        Assert.False(File.Exists(At("placed.tif")));
        Assert.True(RegistrationFile.ReadWithCandidates(At("candidate.json")).IsCandidate);
        var error = Assert.Throws<InputException>(() => RegistrationFile.Read(At("candidate.json")));
        Assert.Contains("--accept-candidate", error.Message);
    }

    [Fact]
    public void Points_that_are_given_as_gcps_are_kept_and_the_error_points_to_initial()
    {
        string clicks = Clicks(3);
        string before = File.ReadAllText(clicks);
        var arguments = new
        {
            Input = At("plain.tif"),
            Reference = $"{scene}/optical.tif",
            Output = At("placed.tif"),
            Gcps = clicks,
        };

        var error = Assert.Throws<InputException>(() => Run("register", arguments));

        Assert.Matches("already exists.*--initial", error.Message);
        Assert.Equal(before, File.ReadAllText(clicks));
    }

    private string Landscape(string name, int seed) =>
        Simulate(
            name,
            new
            {
                Seed = seed,
                Width = Side,
                Height = Side,
                Rotation = 130,
                Mirror = true,
                Surround = 1.4,
                View = "optical",
            }
        );

    /// <summary>A file of points that are each about 3 px off.</summary>
    /// <param name="wrong">The index of one that is also off by <paramref name="by"/>.</param>
    /// <param name="on">Where they put the image, if not in its true place.</param>
    private string Clicks(int count, int wrong = -1, Point2 by = default, Transform? on = null)
    {
        var rows = Features
            .Take(count)
            .Select(
                (pixel, i) =>
                {
                    var ground = (on ?? truth.Transform).Apply(pixel + Slips[i] + (i == wrong ? by : default));
                    return FormattableString.Invariant($"{pixel.X},{pixel.Y},{ground.X},{ground.Y}\n");
                }
            );
        return WriteText("clicks.csv", $"pixel,line,x,y\n{string.Concat(rows)}");
    }

    private Registration Place(object initial, object? options = null, Raster? image = null)
    {
        var found = RegistrationOutput.InMemory();
        var usual = new
        {
            Input = image ?? (object)At("plain.tif"),
            Reference = $"{scene}/optical.tif",
            Initial = initial,
            Registration = found,
        };
        Run("match-structure", Merge(usual, options ?? new { }));
        return found.Value;
    }

    private Outcome Register(params string[] words) =>
        Cli([
            "register",
            "--input",
            "plain.tif",
            "--reference",
            $"{scene}/optical.tif",
            "--output",
            "placed.tif",
            .. words,
        ]);
}
