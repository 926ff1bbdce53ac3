using Ntkmtl.Logging;
using Tensorboard;
using TorchSharp.Utils;

namespace Ntkmtl.Runtime.Tests.Logging;

public sealed class HistoryLogTests : IDisposable
{
    private static readonly StepReport Report = new(["price", "style"], [true, false], [0.5, 0], [2, 1], [9, 0], []);

    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("ntkmtl-");

    private string CsvPath => Path.Combine(folder.FullName, "history.csv");

    public void Dispose() => folder.Delete(recursive: true);

    [Fact]
    public void A_csv_log_continues_after_its_last_whole_row()
    {
        using (var log = new CsvLog(CsvPath))
        {
            log.Write(0, Report);
        }

        File.AppendAllText(CsvPath, "1,price,loss,0.4");
        using (var log = new CsvLog(CsvPath))
        {
            log.Write(1, "", "rate", 0.001);
            log.Write(1, "price", "mae", double.NaN);
        }

        Assert.Equal(
            ["step,task,quantity,value", "0,price,loss,0.5", "0,price,weight,2", "0,price,eigenvalue,9", "1,,rate,0.001"],
            File.ReadAllLines(CsvPath));
    }

    [Fact]
    public void Another_file_is_refused_and_kept()
    {
        File.WriteAllText(CsvPath, "area,price\n1,2");

        Assert.Contains("history.csv", Assert.Throws<IOException>(() => new CsvLog(CsvPath)).Message);
        Assert.Equal("area,price\n1,2", File.ReadAllText(CsvPath));
    }

    [Theory]
    [InlineData("=1+1", "'=1+1")]
    [InlineData("\t@SUM(A1)", "'@SUM(A1)")]
    [InlineData("a;=1", "\"a;=1\"")]
    [InlineData("a,\"b\"\n\e[2J", "\"a,\"\"b\"\"  [2J\"")]
    [InlineData("温度", "温度")]
    public void Names_stay_text(string name, string cell)
    {
        using (var log = new CsvLog(CsvPath))
        {
            log.Write(3, name, name, -1);
        }

        Assert.Equal($"3,{cell},{cell},-1", File.ReadAllLines(CsvPath)[1]);
    }

    [Fact]
    public void Event_files_read_like_those_of_TorchSharps_own_writer()
    {
        string ours = Path.Combine(folder.FullName, "ours"), theirs = Path.Combine(folder.FullName, "theirs");
        using (var log = new TensorBoardLog(ours))
        {
            log.Write(7, Report);
            log.Write(8, "", "rate", 0.25);
        }

        var writer = utils.tensorboard.SummaryWriter(theirs);
        writer.add_scalar("loss/price", 0.5f, 7);
        writer.add_scalar("weight/price", 2, 7);
        writer.add_scalar("eigenvalue/price", 9, 7);
        writer.add_scalar("rate", 0.25f, 8);

        Assert.Equal(5, Events(ours).Count);
        Assert.Equal(Events(theirs), Events(ours));
    }

    /// <summary>Checks every checksum, and leaves the times out.</summary>
    private static List<Event> Events(string path)
    {
        using var reader = new BinaryReader(File.OpenRead(Directory.GetFiles(path, "*tfevents*").Single()));
        List<Event> events = [];
        while (reader.BaseStream.Position < reader.BaseStream.Length)
        {
            events.Add(Event.Parser.ParseFrom(Checked((int)BitConverter.ToInt64(Checked(sizeof(long))))));
            events[^1].WallTime = 0;
        }

        return events;

        byte[] Checked(int length)
        {
            byte[] bytes = reader.ReadBytes(length);
            uint crc = CRC32C.process(bytes);
            Assert.Equal(unchecked(((crc >> 15) | (crc << 17)) + 0xA282EAD8), reader.ReadUInt32());
            return bytes;
        }
    }
}
