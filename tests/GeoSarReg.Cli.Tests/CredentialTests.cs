using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.RegularExpressions;

namespace GeoSarReg.Cli.Tests;

public class CredentialTests : Workspace
{
    [Fact]
    public void No_output_holds_the_secrets_of_a_url_and_a_remote_input_is_never_taken_for_unchanged()
    {
        Run(
            "simulate",
            new
            {
                Output = Folder,
                Width = 200,
                Height = 200,
                View = "sar-reference",
            }
        );
        using var server = new TcpListener(IPAddress.Loopback, 0);
        server.Start();
        _ = Serve(server, File.ReadAllBytes(At("sar.tif")));
        WriteText(
            "chain.yaml",
            "version: 1\ninputs: {scene: }\nsteps: [{tool: register, with: {input: '${scene}', reference: "
                + "sar-reference.tif, output: out/o.tif, registration: out/o.json, report: out/o.html, gcps: "
                + "out/o.gpkg}}]"
        );
        string[] words =
        [
            "no_proxy=127.0.0.1",
            "dotnet",
            Path.Combine(Checkout.Application, "geosarreg.dll"),
            "run",
            "chain.yaml",
            "--set",
            $"scene=/vsicurl/http://me:hush1@{server.LocalEndpoint}/sar.tif?sig=hush2&key=a/hush3",
        ];

        Peer("env", words);

        Assert.All(Directory.GetFiles(At("out"), "*", SearchOption.AllDirectories), file =>
        {
            Assert.Contains($"http://{server.LocalEndpoint}/sar.tif", File.ReadAllText(file, Encoding.Latin1));
            Assert.DoesNotMatch(@"\bhush\d\b", File.ReadAllText(file, Encoding.Latin1));
        });
        Assert.Contains("may have changed", Peer("env", [.. words, "--dry-run"]));
    }

    /// <summary>Serves ranges of one file until the listener is disposed of.</summary>
    private static async Task Serve(TcpListener server, byte[] file)
    {
        while (true)
        {
            using var client = await server.AcceptTcpClientAsync().ConfigureAwait(false);
            using var reader = new StreamReader(client.GetStream());
            string request = "";
            while (reader.ReadLine() is { Length: > 0 } line)
            {
                request += line + "\n";
            }

            var range = Regex.Match(request, @"bytes=(\d+)-(\d+)");
            int[] ends = range.Success
                ? [.. range.Groups.Values.Skip(1).Select(end => Math.Min(int.Parse(end.Value, null), file.Length - 1))]
                : [0, file.Length - 1];
            bool isKnown = request.Contains("/sar.tif?sig=hush2&key=a/hush3 ");
            byte[] body = isKnown ? file[ends[0]..(ends[1] + 1)] : [];
            string status =
                !isKnown ? "404 Not Found"
                : range.Success ? $"206 Partial Content\r\nContent-Range: bytes {ends[0]}-{ends[1]}/{file.Length}"
                : "200 OK";
            client.Client.Send([
                .. Encoding.ASCII.GetBytes(
                    $"HTTP/1.1 {status}\r\nAccept-Ranges: bytes\r\nContent-Length: "
                        + $"{body.Length}\r\nConnection: close\r\n\r\n"
                ),
                .. request.StartsWith("HEAD", StringComparison.Ordinal) ? [] : body,
            ]);
        }
    }
}
