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

    private static string Describe(OptimizerOptions group) => string.Join(", ",
        group.GetType().GetFields(BindingFlags.Public | BindingFlags.Instance)
            .Select(field => string.Create(CultureInfo.InvariantCulture, $"{field.Name} {field.GetValue(group)}")));
}
