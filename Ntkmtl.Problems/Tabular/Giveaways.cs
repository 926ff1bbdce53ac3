using Ntkmtl.Tables;

namespace Ntkmtl.Problems.Tabular;

/// <summary>Finds inputs from which a target can simply be read off, in an even sample of the rows.</summary>
internal static class Giveaways
{
    private const int MostRows = 4000, FewestRows = 200, MostShown = 8;
    private const double MostWork = 2e7;

    // With fewer rows outside the commonest class, a perfect fit may be chance.
    private const int FewestOthers = 10;

    // A network can learn a table of so many numbers by heart.
    private const int MostCodes = 20;

    public static IEnumerable<TableNote> Describe(TableData data)
    {
        double wanted = Math.Clamp(MostWork / data.Inputs.Count / data.Targets.Count, FewestRows, MostRows);
        int count = Math.Min((int)wanted, data.Rows.Length);
        int[] rows = [.. Enumerable.Range(0, count).Select(i => data.Rows[(long)i * data.Rows.Length / count])];
        Sample[] targets = [.. data.Targets.Select(target => new Sample(target.Column, rows))];
        var found = (
            from column in data.Inputs
            let input = new Sample(column, rows)
            from target in targets
            where Determines(input, target) || Separates(input, target) || Copies(input, target)
            group target.Column.Name by column.Name).ToList();
        if (found.Count == 0)
        {
            yield break;
        }

        IEnumerable<string> pairs = found.Take(MostShown)
            .Select(input => $"{Names.Quote(input.Key)} gives {Names.List([.. input])} away");
        string more = found.Count > MostShown ? $", and {found.Count - MostShown} more inputs do the like" : "";
        yield return TableNote.Warning(
            found.Select(input => input.Key),
            $"The input {string.Join("; ", pairs)}{more}. "
            + $"Unless it is known before the answer is, leave it out with {TableSetting.Ignore}.");
    }

    /// <summary>Whether each of the input's few values goes with one value of the target.</summary>
    private static bool Determines(Sample input, Sample target)
    {
        if (input.Distinct > (input.Column is NumericColumn ? MostCodes : InputEncoding.MostCategories))
        {
            return false;
        }

        // In the input's order, a row is a test wherever the row before it has the same value.
        int tests = 0, previous = -1;
        foreach (int row in input.Order)
        {
            if (!double.IsNaN(target.Values[row]))
            {
                bool isTest = previous >= 0 && input.Values[row].Equals(input.Values[previous]);
                if (isTest && target.Values[row] != target.Values[previous])
                {
                    return false;
                }

                tests += isTest ? 1 : 0;
                previous = row;
            }
        }

        return target.Others >= FewestOthers && 4 * tests >= 3 * target.Present;
    }

    /// <summary>Whether each class has a range of the input's numbers to itself.</summary>
    private static bool Separates(Sample input, Sample target)
    {
        if (input.Column is not NumericColumn || target.Column is NumericColumn || target.Others < FewestOthers)
        {
            return false;
        }

        int borders = 0, previous = -1;
        foreach (int row in input.Order.Where(row => !double.IsNaN(target.Values[row])))
        {
            bool isBorder = previous >= 0 && target.Values[row] != target.Values[previous];
            if (isBorder && (++borders >= target.Distinct || input.Values[row].Equals(input.Values[previous])))
            {
                return false;
            }

            previous = row;
        }

        return 4 * target.Distinct <= target.Present;
    }

    /// <summary>Whether the input is the target in another unit.</summary>
    private static bool Copies(Sample input, Sample target)
    {
        if (input.Column is not NumericColumn || target.Column is not NumericColumn || target.Others < FewestOthers)
        {
            return false;
        }

        double count = 0, meanX = 0, meanY = 0, xx = 0, yy = 0, xy = 0;
        for (int row = 0; row < input.Values.Length; row++)
        {
            double x = input.Values[row], y = target.Values[row], gapX = x - meanX, gapY = y - meanY;
            if (!double.IsNaN(x + y))
            {
                count++;
                (meanX, meanY) = (meanX + (gapX / count), meanY + (gapY / count));
                (xx, yy, xy) = (xx + (gapX * (x - meanX)), yy + (gapY * (y - meanY)), xy + (gapX * (y - meanY)));
            }
        }

        return count >= 2 * FewestOthers && xy * xy > 0.9999 * xx * yy;
    }

    /// <summary>A column's numbers or codes in the sampled rows, with NaN where they are missing.</summary>
    private sealed class Sample
    {
        public Sample(Column column, int[] rows)
        {
            double ValueAt(int row) => column is NumericColumn numbers ? numbers[row] : column.AsCategories().Codes[row];
            Column = column;
            Values = Array.ConvertAll(rows, row => column.IsMissing(row) ? double.NaN : ValueAt(row));
            Order = [.. Enumerable.Range(0, rows.Length)];
            Array.Sort((double[])Values.Clone(), Order);
            int[] counts = [.. Values.Where(value => !double.IsNaN(value)).CountBy(value => value).Select(each => each.Value)];
            (Distinct, Present, Others) = (counts.Length, counts.Sum(), counts.Sum() - counts.DefaultIfEmpty().Max());
        }

        public Column Column { get; }

        public double[] Values { get; }

        /// <summary>The places in <see cref="Values"/>, by rising value.</summary>
        public int[] Order { get; }

        public int Distinct { get; }

        public int Present { get; }

        /// <summary>The count of values other than the commonest.</summary>
        public int Others { get; }
    }
}
