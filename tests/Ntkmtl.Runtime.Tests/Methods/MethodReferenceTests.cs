using System.Text.Json.Nodes;
using Ntkmtl.Solvers;
using Ntkmtl.Weighting;

namespace Ntkmtl.Runtime.Tests;

/// <summary>Every case of Fixtures/methods.json.</summary>
public sealed class MethodReferenceTests : TorchTest
{
    private const int Draws = 300;

    private static readonly JsonNode Reference =
        JsonNode.Parse(File.ReadAllText(Repository.File("tests/Ntkmtl.Runtime.Tests/Fixtures/methods.json")))!;

    public static TheoryData<int, string, string> Cases()
    {
        TheoryData<int, string, string> cases = [];
        foreach (var (index, each) in Reference["cases"]!.AsArray().Index())
        {
            string options = string.Join(',', each!["params"]!.AsObject().Select(option => $"{option.Key}={option.Value}"));
            cases.Add(index, $"{each["method"]}:{options}".TrimEnd(':'), (string)each["input"]!);
        }

        return cases;
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void Matches_the_reference(int index, string method, string input)
    {
        JsonNode reference = Reference["cases"]![index]!, first = reference["expect"]![0]!,
            steps = Reference["inputs"]![input]!["steps"]!;
        double tolerance = (double)reference["tolerance"]!;
        if (first["gradient"] is null)
        {
            CheckDraws(method, Step(steps[0]!), first, tolerance);
        }
        else if (steps[0]!["model"] is { } model)
        {
            CheckModel(method, model, first, tolerance);
        }
        else
        {
            CheckSequence(method, steps, reference["expect"]!.AsArray(), float64, tolerance);
            if (EveryMethod.With("on").Contains(method.Split(':')[0]))
            {
                // The representation here is a copy of the parameters, so the same values are expected.
                string onRepresentation = $"{method}{(method.Contains(':') ? ',' : ':')}on=representation";
                CheckSequence(onRepresentation, steps, reference["expect"]!.AsArray(), float64, tolerance);
            }

            // The published step size of sdmgrad amplifies rounding without bound.
            if (!method.Contains("inner_lr=10", StringComparison.Ordinal))
            {
                CheckSequence(method, steps, reference["expect"]!.AsArray(), float32, 1e-4);
            }
        }
    }

    private static void CheckSequence(string method, JsonNode steps, JsonArray expectations, ScalarType type, double tolerance)
    {
        using var weighter = TaskWeighter.Create(method);
        foreach (var (t, expected) in expectations.Index())
        {
            JsonNode step = steps[t]!;
            if (step["scores"] is { } scores && weighter is Methods.PivrgWeighter)
            {
                weighter.EndEpoch(Numbers(scores));
            }

            double[][][]? thirds = weighter is Methods.MoDoWeighter or Methods.SdmGradWeighter
                ? [.. step["aux_jacobians"]!.AsArray().Select(jacobian => Rows(jacobian!))] : null;
            MatrixStep.Outcome got = (Step(step) with { Type = type, Thirds = thirds }).Run(weighter);
            Near(expected!["gradient"], got.Direction, tolerance);
            Near(expected["weights"], got.Weights, tolerance);
            CheckHeads(expected, got, tolerance);
            foreach (var (name, state) in expected["state"]?.AsObject() ?? [])
            {
                Near(state, Saved(weighter, name), tolerance);
            }

            if ((bool?)step["end_of_epoch"] == true)
            {
                weighter.EndEpoch();
            }
        }
    }

    private static void CheckDraws(string method, MatrixStep step, JsonNode expected, double tolerance)
    {
        string quantity = expected["weights_mean"] is null ? "gradient" : "weights";
        double[] mean = Numbers(expected[quantity + "_mean"]!), deviation = Numbers(expected[quantity + "_sd"]!),
            sum = new double[mean.Length];
        for (int seed = 0; seed < Draws; seed++)
        {
            using var weighter = TaskWeighter.Create(method);
            weighter.Seed = seed;
            MatrixStep.Outcome got = step.Run(weighter);
            Vectors.AddScaled(sum, 1.0 / Draws, quantity == "weights" ? got.Weights : got.Direction);
            CheckHeads(expected, got, tolerance);
            if (expected["gradient_one_of"] is { } rows)
            {
                Assert.Contains(Rows(rows), row => Distance(row, got.Direction) <= tolerance * Norm(row));
            }

            foreach (var (i, pair) in (expected["coordinate_one_of"] is { } pairs ? Rows(pairs) : []).Index())
            {
                Assert.Contains(pair, value => Math.Abs(value - got.Direction[i]) <= tolerance);
            }
        }

        Assert.All(mean, (wanted, i) => Assert.Equal(wanted, sum[i], (5 * deviation[i] / Math.Sqrt(Draws)) + 1e-6));
    }

    private static void CheckModel(string method, JsonNode model, JsonNode expected, double tolerance)
    {
        using var weighter = TaskWeighter.Create(method);
        Parameter z = nn.Parameter(tensor(Numbers(model["z"]!)));
        Parameter[] heads = [.. Rows(model["heads"]!).Select(head => nn.Parameter(tensor(head)))];

        StepReport report = weighter.Backward(
            [.. heads.Zip(Numbers(model["targets"]!), (head, target) => 0.5 * (head.dot(z) - target).square())],
            [z],
            new StepOptions { Representation = z, Heads = [.. heads.Select(head => new[] { head })] });

        Near(expected["gradient"], z.grad!.ToDoubles(), tolerance);
        Near(expected["weights"], [.. report.Weights], tolerance);
        Assert.All(heads, (head, task) => Near(expected["head_gradients"]![task]!, head.grad!.ToDoubles(), tolerance));
    }

    private static void CheckHeads(JsonNode expected, MatrixStep.Outcome got, double tolerance)
    {
        JsonNode? heads = expected["head_weights"];
        Near(heads is JsonArray ? Numbers(heads) : (string?)heads == "weights" ? got.Weights
            : Vectors.Filled(got.Heads.Length, 1), got.Heads, tolerance);
    }

    private static double[] Saved(TaskWeighter weighter, string name)
    {
        using var stream = new MemoryStream(weighter.Saved());
        StateContents state = StateFile.Read(stream, new MethodIdentity(weighter.ToString(), null));
        return name switch
        {
            "q" => Simplex.Softmax(state.Vectors["log_shares"]),
            "lambda" => state.Vectors["shares"],
            "w_next" => state.Vectors["w"],
            _ => state.Vectors[name],
        };
    }

    private static MatrixStep Step(JsonNode step) => new(Numbers(step["losses"]!), Rows(step["jacobian"]!))
    {
        LossesAfter = step["losses_after"] is { } after ? Numbers(after) : null,
    };

    private static void Near(JsonNode? expected, double[] got, double tolerance)
    {
        if (expected is not null)
        {
            Near(Numbers(expected), got, tolerance);
        }
    }

    private static void Near(double[] expected, double[] got, double tolerance) => Assert.True(
        expected.Length == got.Length && Distance(expected, got) <= tolerance * Norm(expected),
        $"Expected [{string.Join(", ", expected)}] within {tolerance}, got [{string.Join(", ", got)}].");

    private static double Norm(double[] vector) => Math.Sqrt(Vectors.Dot(vector, vector));

    private static double Distance(double[] first, double[] second) => Norm([.. first.Zip(second, (a, b) => a - b)]);

    private static double[] Numbers(JsonNode list) => [.. list.AsArray().Select(item => (double)item!)];

    private static double[][] Rows(JsonNode list) => [.. list.AsArray().Select(row => Numbers(row!))];
}
