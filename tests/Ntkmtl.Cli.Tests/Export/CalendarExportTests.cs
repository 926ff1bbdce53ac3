using Microsoft.ML.OnnxRuntime;
using Microsoft.ML.OnnxRuntime.Tensors;
using Ntkmtl.Onnx.Graph;
using Ntkmtl.Problems.Export;
using Ntkmtl.Problems.Tabular.Embedded;
using Ntkmtl.Tables;

namespace Ntkmtl.Cli.Tests.Export;

public sealed class CalendarExportTests : ExportToolTest
{
    [Fact]
    public void Every_part_of_every_day_in_four_centuries_is_encoded_as_in_training()
    {
        Feature[] features = [.. Feature.PartsOf(ColumnKind.Date).Select(part => new Feature(part, 2, 20, IsEmbedded: true))];
        var column = new ColumnFeatures(new ColumnSpec("day", ColumnKind.Date), features, Categories: null, HadGaps: true);
        var inputs = new ColumnInputs(new TableOptions(), _ => { });
        var rows = new Port("rows", FeatureEncoding.Describe([column], inputs), ElementType.Float, [Port.Rows, features.Length]);
        new OnnxFile("calendar", inputs.Ports, [rows]).Save(OnnxPath);
        double[] days = [double.NaN, .. Enumerable.Range(-73_000, 146_097).Select(day => day + (Math.Abs(day % 5) * 0.24))];

        using InferenceSession session = OnnxSessions.Open(OnnxPath);
        using var results = session.Run([NamedOnnxValue.CreateFromTensor("day", new DenseTensor<double>(days, [days.Length]))]);

        double[] expected = [.. days.SelectMany(day => features.Select(feature => feature.Encode(ColumnKind.Date, day)))];
        AssertClose(expected, [.. ((DenseTensor<float>)results[0].Value).Buffer.Span], 1e-6);
    }
}
