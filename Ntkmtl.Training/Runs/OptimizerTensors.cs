using System.Reflection;
using TorchSharp;
using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Ntkmtl.Training.Runs;

/// <summary>
/// An optimiser's state as safetensors, by the names of the parameters and of the state's fields. TorchSharp's own format is
/// positional and is not promised to last.
/// </summary>
internal static class OptimizerTensors
{
    /// <summary>Whether all of its state is in the fields that are saved here, as it is for TorchSharp's own.</summary>
    public static bool CanSave(optim.Optimizer optimizer) =>
        optimizer is OptimizerHelper && optimizer.GetType().Assembly == typeof(OptimizerHelper).Assembly;

    public static byte[] Save(nn.Module module, optim.Optimizer optimizer)
    {
        using var scope = NewDisposeScope();
        return Weights.Write(Read(Slots(module, optimizer)));
    }

    /// <exception cref="InvalidDataException">The tensors are damaged or another optimiser's.</exception>
    public static void Load(nn.Module module, optim.Optimizer optimizer, byte[] safetensors)
    {
        using var scope = NewDisposeScope();
        Slot[] slots = Slots(module, optimizer);
        Dictionary<string, Tensor> saved = Weights.Read(safetensors);

        // Some tensors, such as SGD's momentum, are made only by the first step.
        foreach (Slot slot in slots.Where(slot => slot.Value is null && saved.ContainsKey(slot.Name)))
        {
            slot.Value = zeros_like(slot.Parameter).DetachFromDisposeScope();
        }

        Dictionary<string, Tensor> tensors = Read(slots);
        Weights.CopyInto(tensors, saved);
        foreach (Slot slot in slots)
        {
            slot.Value = slot.Value switch
            {
                long => tensors[slot.Name].ToInt64(),
                double => tensors[slot.Name].ToDouble(),
                var other => other,
            };
        }
    }

    private static Dictionary<string, Tensor> Read(Slot[] slots)
    {
        Dictionary<string, Tensor> tensors = [];
        foreach (Slot slot in slots.Where(slot => slot.Value is not null))
        {
            tensors[slot.Name] = slot.Value switch
            {
                long count => tensor(count),
                double number => tensor(number, ScalarType.Float64),
                var other => (Tensor)other!,
            };
        }

        return tensors;
    }

    private static Slot[] Slots(nn.Module module, optim.Optimizer optimizer)
    {
        var names = module.named_parameters().ToLookup(entry => Tensors.Identity(entry.parameter), entry => entry.name);
        return
        [
            .. from entry in optimizer.parameters().Zip(((OptimizerHelper)optimizer).state_dict().State)
               let name = names[Tensors.Identity(entry.First)].First()
               from field in entry.Second.GetType().GetFields(BindingFlags.Public | BindingFlags.Instance)
               select new Slot($"{name}.{field.Name}", entry.First, entry.Second, field),
        ];
    }

    private sealed record Slot(string Name, Parameter Parameter, OptimizerState State, FieldInfo Field)
    {
        public object? Value
        {
            get => Field.GetValue(State);
            set => Field.SetValue(State, value);
        }
    }
}
