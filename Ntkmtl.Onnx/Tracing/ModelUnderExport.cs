using Ntkmtl.Binding;

namespace Ntkmtl.Onnx.Tracing;

/// <summary>Holds a model in evaluation mode, knows its modules' names, and in the end leaves it as it was.</summary>
internal sealed class ModelUnderExport : IDisposable
{
    private readonly nn.Module model;
    private readonly TrainingModes modes;
    private readonly Dictionary<nn.Module, string> paths = new(ReferenceEqualityComparer.Instance);
    private readonly (Tensor Weight, Tensor Before)[] embeddings;

    public ModelUnderExport(nn.Module model)
    {
        this.model = model;
        modes = new TrainingModes(model);
        AddChildren(model, "");

        // An embedding with max_norm shortens the rows that it is asked for.
        embeddings = [.. paths.Keys.Append(model).OfType<Embedding>().Select(layer => (layer.weight!, layer.weight!.clone()))];
        model.eval();
    }

    /// <summary>Refuses a hook anywhere but in the given modules, for a description may go around <c>Through</c>.</summary>
    public void RefuseHooks(IEnumerable<nn.Module> unused)
    {
        IEnumerable<nn.Module> exempt = unused.SelectMany(module => module.modules().Prepend(module));
        foreach (nn.Module module in paths.Keys.Prepend(model).Except<nn.Module>(exempt, ReferenceEqualityComparer.Instance))
        {
            UnseenCode.RefuseHooks(module);
        }
    }

    /// <summary>The error for the user, with the innermost name that is known.</summary>
    /// <param name="refusal">What was refused.</param>
    /// <param name="member">The trunk or head that was being described, if any.</param>
    public NotSupportedException Named(Refusal refusal, string? member)
    {
        nn.Module? registered = refusal.Modules.Find(paths.ContainsKey);
        string name = NameOf(registered is null ? member : paths[registered]);
        string subject = refusal.Modules switch
        {
            [var innermost, ..] when innermost == registered => $"'{name}' ({innermost.GetType().Name})",
            [var innermost, ..] when innermost != model => $"The {innermost.GetType().Name} in '{name}'",
            _ => $"'{name}'",
        };
        return new NotSupportedException($"{subject} cannot be exported: {refusal.Message}");
    }

    public string NameOf(string? member) => member is null ? model.GetType().Name : $"{model.GetType().Name}.{member}";

    public string? PathOf(nn.Module? module) => module is null ? null : paths.GetValueOrDefault(module);

    public void Dispose()
    {
        foreach (var (weight, before) in embeddings.Where(entry => !entry.Weight.equal(entry.Before).all().ToBoolean()))
        {
            weight.copy_(before);
        }

        modes.Restore();
    }

    private void AddChildren(nn.Module parent, string prefix)
    {
        foreach (var (name, child) in parent.named_children())
        {
            if (paths.TryAdd(child, prefix + name))
            {
                AddChildren(child, $"{prefix}{name}.");
            }
        }
    }
}
