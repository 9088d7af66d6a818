using System.Text;

namespace GeoSarReg.Sdk.Tests;

public class TableTests : Workspace
{
    [Theory]
    [InlineData("name,x,y\nÉglise,1.5,-20\n", 65001)]
    [InlineData("\uFEFFName;X;Y\r\nÉglise;1,5;-20\r\n;;\r\n", 65001)]
    [InlineData("\uFEFFname\tx\ty\nÉglise\t1,5\t−20", 1200)]
    [InlineData("name x  y\nÉglise  1.5 -2e1", 1201)]
    [InlineData("Survey, 2024\n\n name , x , y,\n\"Église\", 1.5 ,-20,\n", 1252)]
    public void A_table_reads_the_same_however_it_was_saved(string text, int codePage)
    {
        File.WriteAllBytes(
            At("a.csv"),
            (CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.GetEncoding(codePage)).GetBytes(text)
        );

        var table = Table.Read(At("a.csv"), ["x"], ["y"]);

        var row = Assert.Single(table.Rows);
        Assert.Equal(
            ("Église", 1.5, -20),
            (row.Cells[0], table.Number(row, table.Column("x")), table.Number(row, table.Column("y")))
        );
    }

    [Theory]
    [InlineData("x,y\n\"1,234\",2", "line 2: x is '1,234', which is ambiguous")]
    [InlineData("x;y\n1.234;2\n1,5;2", "line 2: x is '1.234', which is ambiguous")]
    [InlineData("x\ty\n1,234\t2", "ambiguous")]
    [InlineData("x,y\n1,5,2,5", "line 2 has 4 values")]
    [InlineData("x,y\n\nNaN,2", "line 3: x is 'NaN'")]
    [InlineData("x,y,x\n1,2,3", "two columns named x")]
    [InlineData("x,y,note\n1,2,\"open\n3,4,b\n", "quote")]
    [InlineData("1,2", "no header")]
    public void What_is_unclear_is_refused_with_its_place(string text, string cause) =>
        Assert.Contains(
            cause,
            Assert
                .Throws<InputException>(() =>
                {
                    var table = Table.Read(WriteText("a.csv", text), ["x"], ["y"]);
                    return table.Rows.Sum(row => table.Number(row, 0));
                })
                .Message
        );

    [Theory]
    [InlineData("x,y\n\"1,234.5\",2", 1234.5)]
    [InlineData("x,y\n\"5,300,000\",2", 5_300_000)]
    [InlineData("x,y\n\"1,234\",\"5,300,000.5\"", 1234)]
    [InlineData("x;y\n1.234,5;2", 1234.5)]
    [InlineData("x;y\n1.234;2\n5.300.000;2", 1234)]
    [InlineData("x;y\n-5\u00A0300\u00A0000,25;2", -5_300_000.25)]
    [InlineData("x;y\n2'600'000.5;2", 2_600_000.5)]
    [InlineData("x,y\n1.234,2", 1.234)]
    public void Thousands_separators_that_can_be_read_only_one_way_are(string text, double value)
    {
        var table = Table.Read(WriteText("a.csv", text), ["x"], ["y"]);

        Assert.Equal(value, table.Number(table.Rows[0], 0));
    }

    [Fact]
    public void A_word_that_recurs_in_its_column_marks_no_summary()
    {
        var table = Table.Read(WriteText("a.csv", "quality,x\naverage,1\ngood,2\naverage,4"), ["x"]);

        Assert.Equal(7, table.Rows.Sum(row => table.Number(row, 1)));
    }

    [Fact]
    public void Quotes_inside_cells_are_kept() =>
        Assert.Equal(
            ["6\" pipe", "a \"b\"\nc"],
            Table
                .Read(WriteText("a.csv", "x,note\n1,6\" pipe\n2,\"a \"\"b\"\"\nc\""), ["x"], ["note"])
                .Rows.Select(row => row.Cells[1])
        );

    [Fact]
    public void Formulas_are_written_as_text_and_numbers_as_they_are()
    {
        Table.Write(
            At("a.csv"),
            ["a", "b", "c", "d"],
            [
                ["=1+1", "-5", -0.25, double.NaN],
            ]
        );

        Assert.Equal("a,b,c,d\n'=1+1,-5,-0.25,\n", File.ReadAllText(At("a.csv")));
    }
}
