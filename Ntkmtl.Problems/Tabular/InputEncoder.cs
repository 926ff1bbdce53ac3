using Ntkmtl.Tables;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Tabular;

/// <summary>Encodes rows of a table a batch at a time, so that no second, wider copy of the table is ever held.</summary>
internal sealed class InputEncoder(Table table, IReadOnlyList<InputEncoding> encodings) : IRowEncoder
{
    private readonly int width = encodings.Sum(encoding => encoding.Width);
    private readonly Source[] sources = [.. encodings.Select(encoding => Source.Of(table[encoding.Column.Name], encoding))];

    public IEnumerable<(string Name, long[] Places)> Columns
    {
        get
        {
            long next = 0;
            foreach (InputEncoding encoding in encodings)
            {
                yield return (encoding.Column.Name, [.. Enumerable.Range(0, encoding.Width).Select(_ => next++)]);
            }
        }
    }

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

    public IEnumerable<string> Warnings()
    {
        IEnumerable<Column> complete = sources.Where(source => !source.Encoding.MarksMissing).Select(source => source.Column);
        IEnumerable<string> lines = InputWarnings.UnknownCategories(sources.Select(source => (source.Column, source.Places)))
            .Concat(InputWarnings.NewGaps(table, complete, "the training mean"));
        foreach (string line in lines)
        {
            yield return line;
        }

        if (sources.Where(IsClipped).Select(source => source.Column.Name).ToList() is { Count: > 0 } clipped)
        {
            yield return $"Values more than {InputEncoding.LargestInput} standard deviations from the training mean are " +
                $"clipped in {Names.List(clipped)}.";
        }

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
