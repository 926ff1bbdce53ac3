using Ntkmtl.Distributed;
using Ntkmtl.Training.Runs;
using static TorchSharp.torch;

namespace Ntkmtl.Training.OwnModels;

/// <summary>What every call of the public trainer has around its work.</summary>
internal static class TrainerCall
{
    /// <summary>MPI starts once in a process, and the job leaves it when the process ends.</summary>
    private static MpiJob? joined;

    /// <summary>
    /// Runs the work with torch's generator borrowed, and turns bad input into the exception that callers expect.
    /// </summary>
    public static T Run<T>(FitOptions options, Func<RunContext, T> work) => Translated(() =>
    {
        OptionChecks.Verify(options);
        using var turn = TorchProcess.Borrow(options.CancellationToken);
        MpiJob job = options.Job ?? (joined ??= MpiJob.Join());
        var context = new RunContext
        {
            Job = job,
            Existing = Existing(options, job),
            NameOfSetting = NameOf,
            Cancellation = options.CancellationToken,
        };
        return job.Together(() => work(new RunListener(options, job.Rank == 0).ListenTo(context)));
    });

    public static T Translated<T>(Func<T> work)
    {
        try
        {
            return work();
        }
        catch (InputException error)
        {
            throw new ArgumentException(error.Text.ToString(NameOf), error.InnerException);
        }
        catch (SaveException error)
        {
            throw new IOException(error.Text.ToString(NameOf), error.InnerException);
        }
    }

    public static Device DeviceOf(nn.Module model, FitOptions options) =>
        options.Device ?? model.parameters().FirstOrDefault(parameter => !parameter.IsInvalid)?.device ?? CPU;

    private static ExistingRun Existing(FitOptions options, MpiJob job)
    {
        // Other ranks never open the folder, so what their machine has at that path is no obstacle.
        if (options.Resume || job.Rank > 0)
        {
            return ExistingRun.Resume;
        }

        return options.Overwrite ? ExistingRun.Overwrite : ExistingRun.Refuse;
    }

    private static string NameOf(Enum setting) => setting switch
    {
        Operation.Train => "Trainer.Fit",
        Operation.Compare => "Trainer.Compare",
        RunSetting.Methods => "methods",
        RunSetting.Threads => "torch's thread count",
        RunSetting.WatchEvery => setting.ToString(),
        _ => $"FitOptions.{setting}",
    };
}
