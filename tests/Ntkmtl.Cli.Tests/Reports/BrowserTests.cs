using System.Text.RegularExpressions;
using Ntkmtl.Problems.Rooms;
using Ntkmtl.Training;
using Ntkmtl.Training.Comparing;
using Ntkmtl.Training.Reports;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Cli.Tests.Reports;

public sealed class BrowserTests : ToolTest
{
    /// <summary>Measures each report in its frame, and writes a line about it.</summary>
    private const string Inspection = """
        onload = () => document.body.textContent = [...document.querySelectorAll('iframe')].map(frame => {
          const page = frame.contentDocument, all = query => [...page.querySelectorAll(query)];
          const texts = all('.map text, details[open] text');
          const cut = texts.filter(text => {
            const own = text.getBoundingClientRect(), room = text.ownerSVGElement.getBoundingClientRect();
            return own.left < room.left - 1 || own.right > room.right + 1 ||
              own.top < room.top - 1 || own.bottom > room.bottom + 1;
          });
          const tiny = texts.filter(text => {
            const { a, b } = text.getScreenCTM();
            return parseFloat(frame.contentWindow.getComputedStyle(text).fontSize) * Math.hypot(a, b) < 9.5;
          });
          const root = page.documentElement;
          return `[${frame.name}: ${all('polyline').length} curves, ${all('.map').length} maps, ` +
            `${all('img').filter(image => image.naturalWidth > 0).length} pictures, ${all('script, u').length} injected, ` +
            `${cut.length} cut, ${tiny.length} tiny, ${root.scrollWidth - root.clientWidth} px too wide]`;
        }).join('');
        """;

    [ChromiumFact]
    public async Task Reports_load_and_stay_legible_wide_and_narrow()
    {
        var rooms = new RoomsProblem(0, new RoomsSize(Training: 8, HeldOut: 4, Height: 8, Width: 8));
        RunContext context = Guarded;
        new Report("rooms", RunPath, rooms, context).Write(
            Experiment.Compare(_ => rooms, ["ls"], 1, rooms.Defaults with { Epochs = 1 }, RunPath, context));
        string[] names =
        [
            "</title></svg><script>document.write('<u>')</script>",
            "\"><u onload='", "二酸化窒素の一時間ごとの平均濃度と最大値", new string('W', 200),
            .. Enumerable.Range(4, 36).Select(task => $"attribute_{task}"),
        ];
        Write("many.html", [ReportPage.Html(SyntheticReport.Create(names, methods: 30))]);
        int[] widths = [1280, 360];
        string frames = string.Concat(widths.Select(width =>
            $"<iframe name=rooms width={width} src=run/{RunFolder.ReportFile}></iframe>" +
            $"<iframe name=many width={width} src=many.html></iframe>"));

        string document = await ChromiumFactAttribute.Load(
            Write("frames.html", [$"<!DOCTYPE html><script>{Inspection}</script>{frames}"]), PathOf("profile"));

        const string Flawless = "0 injected, 0 cut, 0 tiny, 0 px too wide";
        string[] expected =
            [$"rooms: 9 curves, 3 maps, 36 pictures, {Flawless}", $"many: 3600 curves, 3 maps, 0 pictures, {Flawless}"];
        Assert.Equal([.. expected, .. expected], Regex.Matches(document.Split("<body>")[^1], @"\[(.*?)\]")
            .Select(line => line.Groups[1].Value));
    }
}
