namespace Ntkmtl.Runtime.Tests;

public sealed class SavedStateTests : TorchTest
{
    [Theory]
    [ClassData(typeof(EveryVariant))]
    public void Stopping_and_resuming_gives_identical_parameters(string method)
    {
        foreach (bool byHand in new[] { false, true })
        {
            // Thirteen steps outlast the warm-up of stch, and step 5 is inside both an epoch and a stride of `every`.
            using Trial unbroken = new Trial(method, byHand, float32).Train(0, 13),
                stopped = new Trial(method, byHand, float32).Train(0, 5);
            using var resumed = new Trial(method, byHand, float32);
            resumed.Weighter.Load(stopped.Weighter.Saved());
            resumed.Model.load_state_dict(stopped.Model.state_dict());

            Assert.Equal(unbroken.Model.Values(), resumed.Train(5, 13).Model.Values());
            Assert.Equal(unbroken.Weighter.Saved(), resumed.Weighter.Saved());
        }
    }

    [Theory]
    [ClassData(typeof(EveryMethod))]
    public void Damaged_newer_or_foreign_state_is_refused_and_changes_nothing(string method)
    {
        using Trial source = new Trial(method).Train(0, 3), target = new Trial(method).Train(0, 1);
        using TaskWeighter other = TaskWeighter.Create(method == "ls" ? "si" : "ls"),
            clipped = TaskWeighter.Create(method + ":max_norm=2");
        byte[] good = source.Weighter.Saved(), before = target.Weighter.Saved();
        string Refusal(byte[] state) => Assert.Throws<InvalidDataException>(() => target.Weighter.Load(state)).Message;
        byte[] With(int position, int value) => [.. good[..position], (byte)value, .. good[(position + 1)..]];

        var random = new Random(1);
        foreach (int position in Enumerable.Range(0, 40).Select(i => i < 13 ? i : random.Next(good.Length))
            .Append(good.Length - 1))
        {
            Refusal(good[..position]);
            Refusal(With(position, good[position] ^ (1 << random.Next(8))));
        }

        Assert.Contains("format 2", Refusal(With(4, 2)));
        Assert.Contains($"saved by '{other}'", Refusal(other.Saved()));
        Assert.Contains("max_norm=2", Refusal(clipped.Saved()));
        Assert.Equal(before, target.Weighter.Saved());
        target.Train(1, 2);
    }

    [Theory]
    [InlineData("uw")]
    [InlineData("gradvac")]
    [InlineData("db-mtl")]
    public void State_for_other_tasks_is_refused_on_the_next_step(string method)
    {
        using Trial six = new Trial(method).Train(0, 1), four = new(method, scores: 1);
        four.Weighter.Load(six.Weighter.Saved());

        Assert.Contains("one set of tasks", Assert.Throws<InvalidOperationException>(() => four.Step(0)).Message);
    }

    [Fact]
    public void States_can_follow_each_other_in_one_stream()
    {
        using Trial first = new Trial("moco").Train(0, 2), second = new Trial("rlw").Train(0, 2);
        using TaskWeighter moco = TaskWeighter.Create("moco"), rlw = TaskWeighter.Create("rlw");
        using var stream = new MemoryStream([.. first.Weighter.Saved(), .. second.Weighter.Saved()]);

        moco.Load(stream);
        rlw.Load(stream);

        Assert.Equal(stream.ToArray(), (byte[])[.. moco.Saved(), .. rlw.Saved()]);
    }
}
