namespace GeoSarReg.Registering;

/// <summary>A shift in proportion to a DEM's heights.</summary>
/// <param name="PerMetre">How far a place appears moved for each metre of its height, in pixels.</param>
internal sealed record TerrainShift(HeightField Heights, Point2 PerMetre);

/// <summary>
/// Where the image shows each place of a <see cref="GroundGrid"/>: moved by the terrain, an affine transform
/// and its part's shift, in this order.
/// </summary>
/// <remarks>
/// The field comes after the affine transform, so that its rows are the lines of the image however that is turned.
/// </remarks>
internal sealed class DisplacementModel
{
    private readonly Transform bends;
    private readonly SeamTransform? seams;

    public DisplacementModel(
        AffineTransform affine,
        TerrainShift? terrain = null,
        NodeField? field = null,
        Seam[]? seams = null
    )
    {
        Affine = affine;
        Terrain = terrain;
        Field = field;
        Seams = seams ?? [];
        this.seams = Seams.Length == 0 ? null : new([.. Seams.Select(seam => seam.Part)]);
        ByTerrain = terrain?.Heights.ToTransform(terrain.PerMetre).Inverse() ?? AffineTransform.Identity;
        ByField = field?.ToTransform().Inverse() ?? AffineTransform.Identity;
        bends = ByTerrain.Then(affine).Then(ByField);
    }

    public AffineTransform Affine { get; }

    public TerrainShift? Terrain { get; }

    public NodeField? Field { get; }

    public Seam[] Seams { get; }

    public Transform ByTerrain { get; }

    public Transform ByField { get; }

    public bool IsAffine => Terrain is null && Field is null && Seams.Length == 0;

    /// <summary>The parts of the image, with <see cref="SeamTransform.Rest"/> first.</summary>
    public IEnumerable<int> Parts => Enumerable.Range(SeamTransform.Rest, Seams.Length + 1);

    /// <summary>From the image to the ground, in types that a registration can store.</summary>
    public Transform ToGround => seams is null ? bends.Inverse() : seams.Then(bends.Inverse());

    /// <summary>What it follows, for the user.</summary>
    public string Description
    {
        get
        {
            string? form = Field?.Form switch
            {
                FieldForm.Flight => Field.Columns == 1 ? "a shift of each line" : "a shift of each column",
                FieldForm.Relief => "a shift along one direction, as by hills",
                FieldForm.Smooth => "a smooth field of shifts",
                _ => null,
            };
            string? parts = Seams.Length switch
            {
                0 => null,
                1 => "a seam",
                var count => $"{count} seams",
            };
            string?[] terms = [Terrain is null ? null : "the relief of the DEM", form, parts];
            return IsAffine ? "an affine transform" : string.Join(" and ", terms.OfType<string>());
        }
    }

    /// <summary>The same model with a correction after its affine transform.</summary>
    public DisplacementModel Corrected(AffineTransform by) => new(Affine.Then(by), Terrain, Field, Seams);

    public DisplacementModel With(NodeField? field) => new(Affine, Terrain, field, Seams);

    public DisplacementModel With(Seam[] seams) => new(Affine, Terrain, Field, seams);

    public int PartAt(Point2 pixel) => seams?.PartAt(pixel) ?? SeamTransform.Rest;

    /// <summary>From the ground to the image, and undefined where this part does not show it.</summary>
    public Transform ToImage(int part) => seams is null ? bends : bends.Then(new OnePart(seams, part));

    /// <summary>The same for the rest, as if the image had no seams.</summary>
    public Transform ToWholeImage() => bends;

    private sealed record OnePart(SeamTransform Seams, int Part) : Transform
    {
        public override Point2 Apply(Point2 point) => Seams.ShownBy(Part, point);

        public override Point2 ApplyInverse(Point2 point) => Seams.Apply(point);

        public override AffineTransform Linearise(Point2 at, double reach = 0.5) => AffineTransform.Identity;

        protected override bool HasFineDetail() => true;
    }
}

/// <summary>A part that moves as a whole.</summary>
/// <param name="Doubt">
/// The standard error of its border's position, in pixels; zero for one at a break in the image itself.
/// </param>
internal sealed record Seam(SeamPart Part, double Doubt);
