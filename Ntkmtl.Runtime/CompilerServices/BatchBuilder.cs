using System.ComponentModel;
using Ntkmtl.Binding;

namespace Ntkmtl.CompilerServices;

/// <summary>How generated code describes a model's split and one batch's targets to the runtime.</summary>
/// <param name="model">The model.</param>
/// <param name="trunk">Runs the trunk.</param>
/// <param name="mapInput">Rebuilds an input with each of its tensors replaced, or null where that is not possible.</param>
/// <param name="representationPerModule">Whether the trunk returns a list with an entry for each head module.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed partial class BatchBuilder<TInput>(
    nn.Module model,
    Func<TInput, IReadOnlyList<Tensor>> trunk,
    Func<TInput, Func<Tensor, Tensor>, TInput>? mapInput,
    bool representationPerModule = false)
{
    private readonly List<SplitMember> members = [];
    private readonly Dictionary<string, Tensor?> arguments = [];
    private nn.Module? wholeTrunk;

    /// <summary>Adds a module or parameter to the trunk.</summary>
    public BatchBuilder<TInput> Shared(string member, object? component) => Add(new(member, Side.Trunk, component));

    /// <summary>Adds the module that is the whole trunk, with no method around it.</summary>
    public BatchBuilder<TInput> WholeTrunk(string member, nn.Module? module)
    {
        wholeTrunk = module;
        return Shared(member, module);
    }

    /// <summary>Adds a module or parameter to a head.</summary>
    public BatchBuilder<TInput> HeadPart(string head, string member, object? component) =>
        Add(new(member, Side.Head, component, head));

    /// <summary>Adds a module or parameter that gets no gradient.</summary>
    public BatchBuilder<TInput> Outside(string member, object? component) => Add(new(member, Side.Outside, component));

    /// <summary>Adds a named tensor of the batch, for row weights, loss methods and objectives.</summary>
    public BatchBuilder<TInput> Argument(string name, Tensor? value)
    {
        arguments[name] = value;
        return this;
    }

    /// <summary>A batch in which all tasks share one input.</summary>
    public TaskBatch Bind(TInput input) => new(Bind(heads, arguments, [input], inputPerHead: false));

    /// <summary>A batch in which each head module has an input of its own.</summary>
    public TaskBatch BindEach(IReadOnlyList<TInput> inputs) => new(Bind(heads, arguments, inputs, inputPerHead: true));

    private BoundBatch Bind(
        List<HeadBinding> bound, Dictionary<string, Tensor?> named, IReadOnlyList<TInput> inputs, bool inputPerHead)
    {
        if (inputs.Any(input => input is Tensor { IsInvalid: true }))
        {
            throw new ArgumentException("The model's input has been disposed.");
        }

        Dictionary<string, int>? positions = representationPerModule ? PositionsInList() : null;
        IReadOnlyList<Tensor> RunTrunk(TInput input) =>
            positions is null ? trunk(input) : CheckedList(trunk(input), positions.Count);

        BoundBatch Mapped(Func<Tensor, Tensor> map) => Bind(
            [.. bound.Select(head => head with { Target = head.Target is null ? null : map(head.Target) })],
            named.ToDictionary(entry => entry.Key, entry => entry.Value is null ? null : map(entry.Value)),
            mapInput is null ? inputs : [.. inputs.Select(input => mapInput(input, map))],
            inputPerHead);

        bool hasInput = typeof(TInput) != typeof(ValueTuple);
        return new BoundBatch
        {
            Split = new ModelSplit(model, members),
            Heads = Wire(bound, inputs, inputPerHead, positions),
            HeadDeclarations = declarations,
            Arguments = named,
            TrunkRuns = hasInput ? [.. inputs.Select(input => (Func<IReadOnlyList<Tensor>>)(() => RunTrunk(input)))] : [],
            MapTensors = mapInput is null && hasInput ? null : Mapped,
            InputTensors = run => TensorsIn(inputs[run]),
            TrunkModule = wholeTrunk,
            OnlyInput = inputPerHead ? null : inputs[0] as Tensor,
        };
    }

    private List<Tensor> TensorsIn(TInput input)
    {
        List<Tensor> found = [];
        mapInput?.Invoke(input, tensor =>
        {
            found.Add(tensor);
            return tensor;
        });
        return found;
    }

    /// <summary>Gives each head its source, and each method its input.</summary>
    private HeadBinding[] Wire(
        List<HeadBinding> bound, IReadOnlyList<TInput> inputs, bool inputPerHead, Dictionary<string, int>? positions)
    {
        HeadBinding[] wired = [.. bound];
        int run = 0;
        foreach (var (i, head) in bound.Index().Where(entry => entry.Item.Objective is null))
        {
            TInput input = inputs[run];
            int? position = head.Options.ReadsWholeResult ? null : positions?[head.Member] ?? head.Options.Representation;
            wired[i] = head with
            {
                Source = new HeadSource(run, position),
                Method = methods.TryGetValue(i, out var method) ? read => method(read, input) : null,
            };
            run += inputPerHead ? 1 : 0;
        }

        return wired;
    }

    /// <summary>Each module that reads one entry has one, however many losses it has.</summary>
    private Dictionary<string, int> PositionsInList()
    {
        Dictionary<string, int> positions = [];
        foreach (HeadBinding head in heads.Where(head => head is { Objective: null, Options.ReadsWholeResult: false }))
        {
            positions.TryAdd(head.Member, positions.Count);
        }

        return positions;
    }

    private IReadOnlyList<Tensor> CheckedList(IReadOnlyList<Tensor> result, int modules) =>
        heads.Exists(head => head.Options.ReadsWholeResult)
            ? HeadValues.AtLeastPerModule(result, modules)
            : HeadValues.PerModule(result, modules);

    private BatchBuilder<TInput> Add(SplitMember member)
    {
        members.Add(member);
        return this;
    }
}
