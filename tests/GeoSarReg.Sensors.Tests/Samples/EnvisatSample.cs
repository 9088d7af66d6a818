using System.Buffers.Binary;
using System.Text;
using static GeoSarReg.Sensors.Tests.Sample;

namespace GeoSarReg.Sensors.Tests;

/// <summary>
/// Its numbers are single floats and whole centimetres, so it holds the geometry to a few centimetres only.
/// </summary>
internal static class EnvisatSample
{
    private const int MainHeaderBytes = 1247,
        DescriptorBytes = 280,
        LinePrefix = 17;
    private const double HalfLight = Pass.SpeedOfLight / 2;

    public static Sample Write(string folder, bool isComplex)
    {
        var pass = new Pass();
        (string Name, string Type, byte[][] Records)[] sets =
        [
            ("MAIN PROCESSING PARAMS ADS", "A", [Parameters()]),
            ("SR GR ADS", "A", isComplex ? [] : [Record(55, (0, Time(0)), (21, Reals(Pass.GroundToSlant)))]),
            ("GEOLOCATION GRID ADS", "A", [Grid(pass, isComplex)]),
            ("MDS1", "M", Lines(isComplex)),
        ];
        string specific = $"""
            SPH_DESCRIPTOR="Image Mode Image"
            FIRST_LINE_TIME="{Pass.Utc(0, "dd-MMM-yyyy HH:mm:ss.ffffff").ToUpperInvariant()}"
            SAMPLE_TYPE="{(isComplex ? "COMPLEX " : "DETECTED")}"
            MDS1_TX_RX_POLAR="V/V"
            LINE_LENGTH=+{Width:D5}<samples>
            DATA_TYPE="{(isComplex ? "SWORD" : "UWORD")}"

            """;
        long offset = MainHeaderBytes + specific.Length + sets.Length * DescriptorBytes;
        foreach (var (name, type, records) in sets)
        {
            int size = records.FirstOrDefault([]).Length;
            specific += Padded(
                $"DS_NAME=\"{name, -28}\"\nDS_TYPE={type}\nFILENAME=\" "
                    + $"\"\nDS_OFFSET=+{offset:D20}<bytes>\nDS_SIZE=+{size * records.Length:D20}<bytes>\n"
                    + $"NUM_DSR=+{records.Length:D10}\nDSR_SIZE=+{size:D10}<bytes>\n",
                DescriptorBytes
            );
            offset += size * records.Length;
        }

        string product = $"ASA_{(isComplex ? "IMS" : "IMP")}_1PNESA20201231.N1";
        string main = Padded(
            $"PRODUCT=\"{product}\"\nTOT_SIZE=+{offset:D20}<bytes>\nSPH_SIZE=+{specific.Length:D10}<bytes>\n"
                + $"NUM_DSD=+{sets.Length:D10}\nDSD_SIZE=+{DescriptorBytes:D10}<bytes>\n",
            MainHeaderBytes
        );
        string path = Path.Combine(folder, product);
        File.WriteAllBytes(
            path,
            [
                .. Encoding.ASCII.GetBytes(main + specific),
                .. sets.SelectMany(set => set.Records).SelectMany(record => record),
            ]
        );
        return new("Envisat", path, pixel => pass.Shown(pixel, inGroundRange: !isComplex))
        {
            Radiometry = isComplex ? Radiometry.None : Radiometry.Beta0,
        };
    }

    private static string Padded(string text, int length) => text.PadRight(length - 1) + "\n";

    private static byte[] Parameters()
    {
        var states = Enumerable
            .Range(0, 5)
            .Select(step => 4.0 * step)
            .SelectMany(time =>
                (byte[])[.. Time(time), .. Vector(Pass.Position(time) * 1e2), .. Vector(Pass.Velocity(time) * 1e5)]
            );
        return Record(
            2009,
            (44, Reals(Pass.GroundSpacing, 4, Pass.LineInterval)),
            (983, Reals(HalfLight / Pass.RangeSpacing)),
            (1381, Reals(1 / Factor)),
            (1541, Reals(Pass.Ground)),
            (1765, [.. states])
        );

        static byte[] Vector(Point3 vector) => Integers(vector.X, vector.Y, vector.Z);
    }

    private static byte[] Grid(Pass pass, bool isComplex)
    {
        double[] samples = [.. Enumerable.Range(0, 11).Select(i => 1.0 + i * (Width - 1) / 10)];
        Point2[] places =
        [
            .. samples.Select(sample => Pass.Geodetic(pass.Shown(new(sample - 0.5, 0.5), !isComplex)).LonLat * 1e6),
        ];
        return Record(
            521,
            (0, Time(0)),
            (13, Integers(1, Height)),
            (25, Integers(samples)),
            (69, Reals(Pass.NearRange / HalfLight * 1e9)),
            (157, Integers([.. places.Select(place => place.Y)])),
            (201, Integers([.. places.Select(place => place.X)]))
        );
    }

    private static byte[][] Lines(bool isComplex)
    {
        var planes = Planes(isComplex);
        return
        [
            .. Enumerable
                .Range(0, Height)
                .Select(y =>
                    (byte[])
                        [
                            .. new byte[LinePrefix],
                            .. Enumerable
                                .Range(0, Width)
                                .SelectMany(x => planes.SelectMany(plane => Integers(plane[x, y])[2..])),
                        ]
                ),
        ];
    }

    private static byte[] Record(int size, params (int At, byte[] Bytes)[] fields)
    {
        byte[] record = new byte[size];
        Array.ForEach(fields, field => field.Bytes.CopyTo(record, field.At));
        return record;
    }

    private static byte[] Time(double time)
    {
        var since = Pass.Start.AddSeconds(time) - new DateTime(2000, 1, 1);
        return Integers(since.Days, Math.Floor(since.TotalSeconds) % 86_400, since.Ticks % 10_000_000 / 10);
    }

    private static byte[] Integers(params double[] numbers) =>
        [
            .. numbers.SelectMany(number =>
                BitConverter.GetBytes(BinaryPrimitives.ReverseEndianness((int)Math.Round(number)))
            ),
        ];

    private static byte[] Reals(params double[] numbers) =>
        Integers([.. numbers.Select(number => (double)BitConverter.SingleToInt32Bits((float)number))]);
}
