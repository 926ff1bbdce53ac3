using System.Globalization;
using CsCheck;

namespace Ntkmtl.Runtime.Tests;

public sealed class MethodTextTests : TorchTest
{
    /// <summary>These draw random numbers; for the others the seed is accepted so that one loop serves all.</summary>
    private static readonly string[] Random = ["rlw", "pcgrad", "gradvac", "graddrop", "relobralo", "ntk-trace"];

    [Theory]
    [InlineData("nashmtl", "nash-mtl")]
    [InlineData("", "ntkmtl-sr")]
    [InlineData("cagrad:alpha=1", "c, on, every, smoothing, max_norm, seed")]
    [InlineData("ls:every=2", "max_norm, seed")]
    [InlineData("cagrad:c", "c=VALUE")]
    [InlineData("cagrad:c=1,c=2", "once")]
    [InlineData("cagrad:c=-1", "0 or more")]
    [InlineData("cagrad:c=NaN", "'c'")]
    [InlineData("mgda:on=trunk", "parameters or representation")]
    [InlineData("go4align:groups=1.5", "whole number")]
    [InlineData("fixed:weights=1;2", "a number per task, as in 1/0.5/2")]
    [InlineData("fixed:weights=1/-2", "0 or more")]
    [InlineData("fixed:weights=0/0", "a number above 0")]
    [InlineData("cosmos:weights=1/0", "above 0")]
    [InlineData("mgda:smoothing=1", "below 1")]
    [InlineData("pivrg:bound=1", "above 1")]
    public void Bad_text_is_refused_with_the_valid_choices(string text, string hint) =>
        Assert.Contains(hint, Assert.Throws<ArgumentException>(() => TaskWeighter.Create(text)).Message);

    [Fact]
    public void A_method_that_is_not_defined_on_the_representation_refuses_at_creation() =>
        Assert.All(EveryMethod.Names.Except(EveryMethod.With("on")), method => Assert.Contains(
            "on the representation",
            Assert.Throws<ArgumentException>(() => TaskWeighter.Create(method + ":on=representation")).Message));

    [Fact]
    public void Stated_defaults_are_the_defaults_in_any_culture()
    {
        CultureInfo culture = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture =
            new CultureInfo("") { NumberFormat = { NumberDecimalSeparator = ",", NumberGroupSeparator = "." } };
        try
        {
            Assert.All(TaskWeighter.Methods, method =>
            {
                var defaults = method.Options.Where(option => option.Default is not null)
                    .Select(option => $"{option.Name}={option.Default}");
                using var weighter = TaskWeighter.Create($"{method.Name}:{string.Join(',', defaults.Append("max_norm=0.5"))}");
                Assert.Equal($"{method.Name}:max_norm=0.5", weighter.ToString());
            });
        }
        finally
        {
            CultureInfo.CurrentCulture = culture;
        }
    }

    [Theory]
    [ClassData(typeof(EveryMethod))]
    public void Every_option_changes_the_result(string method)
    {
        // Options that matter only beside another one.
        string basis = method switch
        {
            "stch" => "warmup_epochs=2",
            "consmtl" => "lambda=0.01",
            "relobralo" => "rho=0.5",
            "pbi" => "weights=6/5/4/3/2/1",
            "ntk-trace" or "ntkmtl-log" => "every=2",
            _ => "",
        };
        double[] Result(string setting)
        {
            string[] settings =
                [.. new[] { setting, basis }.Where(each => each.Length > 0).DistinctBy(each => each.Split('=')[0])];
            using var trial = new Trial(settings.Length == 0 ? method : $"{method}:{string.Join(',', settings)}");
            return trial.Train(0, 6).Model.Values();
        }

        double[] usual = Result("");
        Assert.All(TaskWeighter.Methods.Single(each => each.Name == method).Options, option =>
        {
            string setting = $"{option.Name}={Unusual(option)}";
            if (option.Name == "max_epoch_steps")
            {
                Assert.Throws<InvalidOperationException>(() => Result(setting));
            }
            else
            {
                bool changed = usual.Zip(Result(setting)).Any(pair => Math.Abs(pair.First - pair.Second) > 1e-12);
                Assert.Equal(option.Name != "seed" || Random.Contains(method), changed);
            }
        });
    }

    [Fact]
    public void Mutated_text_gives_a_weighter_that_round_trips_or_our_own_error()
    {
        string[] pieces = [":", ",", "=", " ", "-", ".", "e", "0", "9", "1e999", "NaN", "∞", "\0", "\n", "İ", "\ud800",
            "99999999999999999999", "on", "seed"];
        Gen<string> valid = Gen.OneOf([.. TaskWeighter.Methods.Select(method =>
            $"{method.Name}:{string.Join(',', method.Options.Select(option => $"{option.Name}={Unusual(option)}"))}")]);
        var edits = Gen.Select(Gen.Int[0, 999], Gen.Int[0, 3], Gen.OneOf(["", .. pieces])).Array[1, 3];
        int accepted = 0;

        Gen.Select(valid, edits).Seeded(5000, sample =>
        {
            string text = sample.Item2.Aggregate(sample.Item1, (current, edit) =>
            {
                int at = edit.Item1 % (current.Length + 1);
                return current[..at] + edit.Item3 + current[Math.Min(current.Length, at + edit.Item2)..];
            });
            TaskWeighter weighter;
            try
            {
                weighter = TaskWeighter.Create(text);
            }
            catch (ArgumentException error) when (error.GetType() == typeof(ArgumentException))
            {
                Assert.Matches("^(Unknown method|Method|Option|Give option) '", error.Message);
                return;
            }

            using TaskWeighter made = weighter, again = TaskWeighter.Create(made.ToString());
            Assert.Equal(made.ToString(), again.ToString());
            accepted++;
        });

        Assert.InRange(accepted, 50, 4000);
    }

    private static string Unusual(OptionDescription option) => option.Name switch
    {
        "on" => "representation",
        "order" => "ascending",
        "weights" => "1/2/3/4/5/6",
        "normalise" => option.Default == "true" ? "false" : "none",
        "loss_weighted" => "true",
        "faulty" or "selected" or "trim" or "window" or "probes" => "2",
        "exponent" => "0.4",
        "scale" => "authors",
        "every" or "n" or "measure" or "sketch" or "groups" or "inner_steps" or "seed" or "bound" => "3",
        "warmup_epochs" or "max_epoch_steps" => "1",
        "min_temperature" or "loss_offset" => "500",
        "max_norm" or "clip" => "0.0001",
        _ => "0.25",
    };
}
