using Ntkmtl.Tables;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Tabular;

/// <summary>Encodes rows of a table a batch at a time, so that no second, wider copy of the table is ever held.</summary>
internal sealed class InputEncoder(Table table, IReadOnlyList<InputEncoding> encodings)
{
    private readonly int width = encodings.Sum(encoding => encoding.Width);
    private readonly Source[] sources = [.. encodings.Select(encoding => Source.Of(table[encoding.Column.Name], encoding))];

    public Tensor Encode(ReadOnlySpan<int> rows)
    {
        float[] inputs = new float[checked(rows.Length * width)];
        int start = 0;
        foreach (Source source in sources)
        {
            source.Write(rows, inputs.AsSpan(start), width);
            start += source.Encoding.Width;
        }

        return tensor(inputs, [rows.Length, width]);
    }

    /// <summary>Says where the table holds values that the network cannot see as they are.</summary>
    public IEnumerable<string> Warnings()
    {
        foreach (var (column, encoding, places) in sources)
        {
            string name = $"Column {Names.Quote(column.Name)}";
            if (column is CategoricalColumn categories
                && categories.Labels.Where((_, code) => places[code] < 0).ToList() is { Count: > 0 } unknown)
            {
                yield return $"{name} has categories that the model does not know and treats alike: {Names.List(unknown)}.";
            }

            if (!encoding.MarksMissing && Enumerable.Range(0, column.Count).Count(column.IsMissing) is > 0 and int missing)
            {
                yield return $"{name} is missing in {Rows(missing)}, and never was in training. " +
                    (encoding.Scaling is null ? "That counts as an unknown category." : "The training mean stands in.");
            }
        }

        if (sources.Where(IsClipped).Select(source => source.Column.Name).ToList() is { Count: > 0 } clipped)
        {
            yield return $"Values more than {InputEncoding.LargestInput} standard deviations from the training mean are " +
                $"clipped in {Names.List(clipped)}.";
        }

        static string Rows(int count) => count == 1 ? "1 row" : $"{count} rows";

        static bool IsClipped(Source source) =>
            source.Column is NumericColumn numbers && source.Encoding.Scaling is { Deviation: > 0 } scaling
            && Enumerable.Range(0, numbers.Count)
                .Any(row => Math.Abs(numbers[row] - scaling.Mean) > InputEncoding.LargestInput * scaling.Deviation);
    }

    private sealed record Source(Column Column, InputEncoding Encoding, int[] Places)
    {
        public static Source Of(Column column, InputEncoding encoding)
        {
            CategoricalColumn? categories = encoding.Categories is null ? null : column.AsCategories();
            return categories is null
                ? new Source(column, encoding, [])
                : new Source(categories, encoding, encoding.Places(categories));
        }

        public void Write(ReadOnlySpan<int> rows, Span<float> inputs, int stride)
        {
            int missingPlace = Encoding.MarksMissing ? Encoding.Width - 1 : -1;
            if (Column is CategoricalColumn categories)
            {
                ReadOnlySpan<int> codes = categories.Codes;
                for (int i = 0; i < rows.Length; i++)
                {
                    if ((codes[rows[i]] is >= 0 and int code ? Places[code] : missingPlace) is >= 0 and int place)
                    {
                        inputs[(i * stride) + place] = 1;
                    }
                }

                return;
            }

            var numbers = (NumericColumn)Column;
            var (mean, deviation) = Encoding.Scaling!;
            for (int i = 0; i < rows.Length; i++)
            {
                double value = numbers[rows[i]];
                if (double.IsNaN(value))
                {
                    if (missingPlace >= 0)
                    {
                        inputs[(i * stride) + missingPlace] = 1;
                    }
                }
                else if (deviation > 0)
                {
                    inputs[i * stride] =
                        (float)Math.Clamp((value - mean) / deviation, -InputEncoding.LargestInput, InputEncoding.LargestInput);
                }
            }
        }
    }
}
