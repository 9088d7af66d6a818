using System.Text;
using System.Text.Json.Nodes;

namespace GeoSarReg.Products.Tests;

public class PointTableFormTests : MisplacedImageWorkspace
{
    [Theory]
    [InlineData("windows-1251", "Северный маяк")]
    [InlineData("cp1253", "Λιμάνι")]
    [InlineData("932", "東京灯台")]
    [InlineData("windows-1250", "Łódź")]
    public void Another_code_page_is_asked_for_and_then_keeps_the_names(string encoding, string name)
    {
        int page = int.Parse(encoding.Where(char.IsDigit).ToArray(), System.Globalization.CultureInfo.InvariantCulture);
        File.WriteAllBytes(
            At("in.csv"),
            CodePagesEncodingProvider.Instance.GetEncoding(page)!.GetBytes($"name,pixel,line\n{name},1,2\n")
        );

        Assert.Contains("--encoding", Assert.Throws<InputException>(() => Transform()).Message);
        Transform(encoding);

        Assert.Equal($"{name},1,2,500110,5299930", File.ReadAllLines(At("out.csv"))[1]);
    }

    [Fact]
    public void Western_names_need_no_option()
    {
        const string Name = "São João à Bâle – Größe 5 m² n° 1";
        File.WriteAllBytes(
            At("in.csv"),
            CodePagesEncodingProvider.Instance.GetEncoding(1252)!.GetBytes($"name,pixel,line\n{Name},1,2\n")
        );

        Transform();

        Assert.StartsWith(Name, File.ReadAllLines(At("out.csv"))[1]);
    }

    [Fact]
    public void A_row_with_an_empty_cell_is_kept_without_a_result()
    {
        WriteText("in.csv", "name,pixel,line\na,1,2\nb,,2\nc,3,4\n");

        Assert.Contains("empty cell on line 3", Warnings(Transform()));
        Assert.Equal(["a,1,2,500110,5299930", "b,,2,,", "c,3,4,500130,5299910"], File.ReadAllLines(At("out.csv"))[1..]);
    }

    [Fact]
    public void A_check_point_with_an_empty_cell_is_left_out()
    {
        string points = WriteText("in.csv", "pixel,line,x,y\n0,0,500100,5299950\n5,5,,5299900\n10,0,500200,5299950\n");

        var results = Run("evaluate", new { Registration, points });

        Assert.Equal((2, 0.0), ((int)results["count"]!, (double)results["max"]!));
        Assert.Contains("line 3", Warnings(results));
    }

    private JsonObject Transform(string? encoding = null) =>
        Run(
            "transform-points",
            new
            {
                Registration,
                Input = At("in.csv"),
                encoding,
                Output = At("out.csv"),
            }
        );
}
