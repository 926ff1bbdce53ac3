using TorchSharp;
using static TorchSharp.torch;

namespace Ntkmtl.Training.Tests;

public sealed class BatchFeedTests
{
    [Fact]
    public void Another_thread_loads_exactly_one_batch_ahead_and_nothing_is_left_behind()
    {
        using var loaded = new SemaphoreSlim(0);
        List<(Tensor Tensor, int Thread)> loads = [];
        Batch Load(int index)
        {
            loads.Add((tensor(index), Environment.CurrentManagedThreadId));
            loaded.Release();
            return new Batch([loads[^1].Tensor], []);
        }

        foreach (var (index, batch) in BatchFeed.Run(3, 100, Load, ahead: true).Index().Take(4))
        {
            Assert.True(loaded.Wait(60_000) && (index > 0 || loaded.Wait(60_000)), "The next batch waited for this one.");
            Assert.Equal(3 + index, batch.Inputs[0].ToInt32());
            Assert.Equal(2, loads.Count(load => !load.Tensor.IsInvalid));
            Assert.NotEqual(Environment.CurrentManagedThreadId, loads[^1].Thread);
        }

        Assert.Equal(5, loads.Count(load => load.Tensor.IsInvalid));
    }

    [Fact]
    public void An_error_of_the_loader_arrives_as_itself_in_its_batchs_turn()
    {
        int used = 0;
        static Batch Load(int index) => index < 2 ? new Batch([], []) : throw new InputException("damaged");

        Assert.Throws<InputException>(() => BatchFeed.Run(0, 5, Load, ahead: true).Sum(_ => ++used));
        Assert.Equal(2, used);
    }
}
