using static TorchSharp.torch;

namespace Ntkmtl.Training;

/// <summary>Hands out batches one by one. Each lives, with all that is made from it, until the next is asked for.</summary>
internal static class BatchFeed
{
    /// <param name="first">The number of the first batch.</param>
    /// <param name="end">The number after the last.</param>
    /// <param name="load">Loads a batch by its number.</param>
    /// <param name="ahead">Whether another thread loads the next batch meanwhile. No more than two exist at once.</param>
    public static IEnumerable<Batch> Run(int first, int end, Func<int, Batch> load, bool ahead)
    {
        Task<Batch>? next = null;
        try
        {
            for (int index = first; index < end; index++)
            {
                using var scope = NewDisposeScope();
                Task<Batch>? loading = next;
                next = null;
                Batch batch = loading is null ? load(index) : Adopt(loading.GetAwaiter().GetResult(), scope);
                int following = index + 1;
                if (ahead && following < end)
                {
                    next = Task.Run(() => LoadDetached(load, following));
                }

                try
                {
                    yield return batch;
                }
                finally
                {
                    // An error of the loader waits for its batch's turn.
                    ((Task?)next)?.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
                }
            }
        }
        finally
        {
            if (next is { IsCompletedSuccessfully: true })
            {
                Array.ForEach(Tensors(next.Result), unused => unused.Dispose());
            }
        }
    }

    private static Tensor[] Tensors(Batch batch) => [.. batch.Inputs, .. batch.Targets];

    // A dispose scope belongs to its thread.
    private static Batch LoadDetached(Func<int, Batch> load, int index)
    {
        using var scope = NewDisposeScope();
        Batch batch = load(index);
        Array.ForEach(Tensors(batch), tensor => tensor.DetachFromDisposeScope());
        return batch;
    }

    private static Batch Adopt(Batch batch, TorchSharp.DisposeScope scope)
    {
        Array.ForEach(Tensors(batch), tensor => scope.Attach(tensor));
        return batch;
    }
}
