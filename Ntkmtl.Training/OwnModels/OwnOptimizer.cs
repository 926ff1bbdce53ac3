using System.Globalization;
using System.Reflection;
using System.Text.Json.Nodes;
using Ntkmtl.Training.Runs;
using TorchSharp.Modules;
using static TorchSharp.torch;
using static TorchSharp.torch.optim.lr_scheduler;

namespace Ntkmtl.Training.OwnModels;

/// <summary>Makes and checks a user's optimiser and schedule.</summary>
internal static class OwnOptimizer
{
    public static optim.Optimizer Create(nn.Module model, FitOptions options, double rate)
    {
        optim.Optimizer? optimizer = options.Optimizer is { } create ? create(model, rate) : optim.Adam(model.parameters(), rate);
        if (optimizer is null)
        {
            throw new InputException("FitOptions.Optimizer returned null.");
        }

        if (optimizer is LBFGS)
        {
            throw new InputException(
                "LBFGS searches along one fixed loss, which it evaluates itself, and saves no state. Choose another optimiser.");
        }

        if (options.Folder is not null && !OptimizerTensors.CanSave(optimizer))
        {
            throw new InputException(
                $"The state of {optimizer.GetType().Name} cannot be saved, so the run could not be resumed. " +
                $"Choose one of TorchSharp's optimisers, or leave out {RunSetting.Folder}.");
        }

        var ofModel = model.parameters().Select(Tensors.Identity).ToHashSet();
        if (!optimizer.parameters().All(parameter => !parameter.IsInvalid && ofModel.Contains(Tensors.Identity(parameter))))
        {
            throw new InputException(
                "The optimiser has parameters that are not the model's. In FitOptions.Optimizer, take them from its argument.");
        }

        return optimizer;
    }

    /// <summary>Tries both out, and gives what a resume must find unchanged of them.</summary>
    public static JsonObject Describe(nn.Module model, FitOptions options, bool hasValidation)
    {
        using optim.Optimizer optimizer = Create(model, options, options.LearningRate);
        IEnumerable<OptimizerOptions> groups = (optimizer as OptimizerHelper)?.state_dict().Options ?? [];
        string text = $"{optimizer.GetType().Name}({string.Join("; ", groups.Select(Describe))})";
        LRScheduler? schedule = options.Schedule?.Invoke(optimizer);
        if (schedule is impl.ReduceLROnPlateau && (options.ScheduleEachUpdate || !hasValidation))
        {
            throw new InputException("ReduceLROnPlateau is stepped after each epoch, and needs validation data.");
        }

        return new JsonObject
        {
            ["optimizer"] = text,
            ["scheduler"] = schedule?.GetType().Name,
            ["schedule_each_update"] = options.ScheduleEachUpdate,
        };
    }

    /// <summary>Refuses a search among learning rates that would all train alike.</summary>
    public static void RequireRatesToMatter(nn.Module model, FitOptions options)
    {
        if (options.LearningRates is not [var one, var other, ..])
        {
            return;
        }

        // A warm-up may start from 0 whatever the rate.
        double[] first = FirstRates(one);
        if (first.Any(rate => rate != 0) && first.SequenceEqual(FirstRates(other)))
        {
            throw new InputException(
                "FitOptions.LearningRates would all train alike, since the optimiser or the schedule sets a rate of its own. " +
                "Make the optimiser with the rate that it is given, and take the schedule's rates from the optimiser.");
        }

        double[] FirstRates(double rate)
        {
            using optim.Optimizer optimizer = Create(model, options, rate);
            _ = options.Schedule?.Invoke(optimizer);
            return [.. optimizer.ParamGroups.Select(group => group.LearningRate)];
        }
    }

    private static string Describe(OptimizerOptions group) => string.Join(", ",
        group.GetType().GetFields(BindingFlags.Public | BindingFlags.Instance)
            .Select(field => string.Create(CultureInfo.InvariantCulture, $"{field.Name} {field.GetValue(group)}")));
}
