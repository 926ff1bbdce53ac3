namespace Ntkmtl.Runtime.Tests;

public sealed class CustomMethodTests : TorchTest
{
    [Fact]
    public void A_method_of_the_users_own_is_saved_and_resumed_with_its_random_numbers()
    {
        static Trial Start() => new(new Custom((state, step) =>
        {
            double[] total = state.Vector("total", 1), norms = step.GradientNorms();
            total[0] += state.NextDouble();
            return TaskWeights.ForTrunk([.. norms.Select(norm => total[0] / norm)]);
        }));
        using Trial unbroken = Start().Train(0, 4), stopped = Start().Train(0, 2), resumed = Start();

        resumed.Weighter.Load(stopped.Weighter.Saved());
        resumed.Model.load_state_dict(stopped.Model.state_dict());

        Assert.Equal(unbroken.Model.Values(), resumed.Train(2, 4).Model.Values());
    }

    [Fact]
    public void Its_mistakes_are_named_and_undone()
    {
        static void Refused(string hint, Func<TaskStep, TaskWeights> weigh)
        {
            using var trial = new Trial(new Custom((state, step) =>
            {
                state.Vector("touched", 1)[0] = state.NextDouble();
                return weigh(step);
            }));
            byte[] before = trial.Weighter.Saved();

            Assert.Contains(hint, Record.Exception(() => trial.Step(0)).Message);
            Assert.Equal(before, trial.Weighter.Saved());
            Assert.All(trial.Model.parameters(), parameter => Assert.Null(parameter.grad));
        }

        Refused("1 weights for 6 tasks", _ => TaskWeights.ForLosses([1]));
        Refused("task 'style' is not finite", _ => TaskWeights.ForLosses([1, 1, 1, double.NaN, 1, 1]));
        Refused("rows of shape [2, 2]", step => TaskWeights.ForTrunk(step.Losses) with { Rows = ones(2, 2) });
    }

    private sealed class Custom(Func<WeighterState, TaskStep, TaskWeights> weigh) : TaskWeighter
    {
        protected override TaskWeights Weigh(TaskStep batch) => weigh(State, batch);
    }
}
