using Ntkmtl.Training;

namespace Ntkmtl.Benchmarks.Manual;

/// <summary>Writes the synthetic table of the README and the tutorial. No house in it exists.</summary>
internal static class SyntheticHouses
{
    private const int Houses = 2000;

    private static readonly string[] Styles = ["flat", "terrace", "cottage", "villa"];

    public static int Run(string output)
    {
        var random = new RandomStream(0, Draw.Data);
        IEnumerable<string> rows = Enumerable.Range(0, Houses).Select(_ => Row(random));
        File.WriteAllText(output, string.Join('\n', ["area,age,garden,east,north,price,style", .. rows, ""]));
        return 0;
    }

    /// <summary>Prices are in thousands, and fall with the distance from the centre. Each district favours some styles.</summary>
    private static string Row(RandomStream random)
    {
        double area = Math.Round(random.Between(40, 220)), age = Math.Round(random.Between(0, 100));
        double garden = Math.Round(random.Between(0, 400));
        double east = Math.Round(random.Between(-10, 10), 1), north = Math.Round(random.Between(-10, 10), 1);
        double distance = double.Hypot(east, north);
        double Noise(double size) => size * (random.NextDouble() + random.NextDouble() + random.NextDouble() - 1.5);

        double pricePerArea = 2 + (3 * Math.Exp(-distance / 6)) - (age / 200);
        double price = ((area * pricePerArea) + (garden / 8)) * (1 + Noise(0.1));
        double[] appeal =
        [
            ((7 - distance) / 3) - (garden / 200),
            Math.Sin(east / 2) + ((age - 50) / 50),
            Math.Sin(north / 2) + ((130 - area) / 90),
            (east * north / 40) + ((garden - 200) / 200),
        ];
        string style = Styles.Zip(appeal).MaxBy(each => each.Second + Noise(0.2)).First;
        return FormattableString.Invariant($"{area},{age},{garden},{east + 0:0.0},{north + 0:0.0},{price:0},{style}");
    }
}
