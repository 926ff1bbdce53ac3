using System.ComponentModel;
using Ntkmtl.Binding;

namespace Ntkmtl.CompilerServices;

/// <summary>How generated code describes a model's split and one batch's targets to the runtime.</summary>
/// <param name="model">The model.</param>
/// <param name="trunk">Runs the trunk.</param>
/// <param name="mapInput">Rebuilds an input with each of its tensors replaced, or null where that is not possible.</param>
/// <param name="representationPerModule">Whether the trunk returns a list with an entry for each head module.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class BatchBuilder<TInput>(
    nn.Module model,
    Func<TInput, IReadOnlyList<Tensor>> trunk,
    Func<TInput, Func<Tensor, Tensor>, TInput>? mapInput,
    bool representationPerModule = false)
{
    private readonly List<SplitMember> members = [];
    private readonly List<HeadBinding> heads = [];
    private readonly Dictionary<int, Func<Tensor, TInput, Tensor>> methods = [];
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

    /// <summary>Adds a head whose derivatives have a closed form.</summary>
    public BatchBuilder<TInput> LinearHead(HeadOptions options, Linear module, Tensor? target) =>
        AddModule(new HeadBinding(options, target) { Module = module, Linear = module });

    /// <summary>Adds a head that is differentiated by autograd.</summary>
    public BatchBuilder<TInput> ModuleHead<TModule>(HeadOptions options, TModule module, Tensor? target)
        where TModule : nn.Module, nn.IModule<Tensor, Tensor> =>
        AddModule(new HeadBinding(options, target) { Module = module });

    /// <summary>Adds a head that is a method of the representation and the input.</summary>
    public BatchBuilder<TInput> MethodHead(HeadOptions options, Func<Tensor, TInput, Tensor> method, Tensor? target)
    {
        methods[heads.Count] = method;
        heads.Add(new HeadBinding(options, target));
        return this;
    }

    /// <summary>Adds a closed-form head for each element.</summary>
    public BatchBuilder<TInput> LinearHeads(HeadOptions options, ModuleList<Linear> modules, IReadOnlyList<Tensor>? targets) =>
        AddList(options, modules, targets, closedForm: true);

    /// <summary>Adds a closed-form head for each element.</summary>
    public BatchBuilder<TInput> LinearHeads(
        HeadOptions options, ModuleDict<Linear> modules, IReadOnlyDictionary<string, Tensor>? targets) =>
        AddDictionary(options, modules, targets, closedForm: true);

    /// <summary>Adds an autograd head for each element.</summary>
    public BatchBuilder<TInput> ModuleHeads<TModule>(
        HeadOptions options, ModuleList<TModule> modules, IReadOnlyList<Tensor>? targets)
        where TModule : nn.Module, nn.IModule<Tensor, Tensor> =>
        AddList(options, modules, targets, closedForm: false);

    /// <summary>Adds an autograd head for each element.</summary>
    public BatchBuilder<TInput> ModuleHeads<TModule>(
        HeadOptions options, ModuleDict<TModule> modules, IReadOnlyDictionary<string, Tensor>? targets)
        where TModule : nn.Module, nn.IModule<Tensor, Tensor> =>
        AddDictionary(options, modules, targets, closedForm: false);

    /// <summary>A batch in which all tasks share one input.</summary>
    public TaskBatch Bind(TInput input) => Bind(heads, [input], inputPerHead: false);

    /// <summary>A batch in which each head module has an input of its own.</summary>
    public TaskBatch BindEach(IReadOnlyList<TInput> inputs) => Bind(heads, inputs, inputPerHead: true);

    private TaskBatch Bind(List<HeadBinding> bound, IReadOnlyList<TInput> inputs, bool inputPerHead)
    {
        foreach (TInput input in inputs)
        {
            InputCheck.Verify(input);
        }

        HeadBinding[] wired = [.. bound.Select((head, i) => head with
        {
            Source = inputPerHead ? i : Place(i),
            Method = methods.TryGetValue(i, out var method) ? z => method(z, inputs[inputPerHead ? i : 0]) : null,
        })];

        return new TaskBatch(
            new ModelSplit(model, members),
            wired,
            inputPerHead ? () => [.. inputs.Select((input, i) => RunTrunk(input)[Place(i)])] : () => RunTrunk(inputs[0]),
            mapInput is null ? null : map => Bind(
                [.. bound.Select(head => head with { Target = head.Target is null ? null : map(head.Target) })],
                [.. inputs.Select(input => mapInput(input, map))],
                inputPerHead))
        {
            PlainTrunk = !inputPerHead && wholeTrunk is not null && inputs[0] is Tensor tensor ? (wholeTrunk, tensor) : null,
        };
    }

    private int Place(int head) => representationPerModule ? head : heads[head].Options.Representation;

    private IReadOnlyList<Tensor> RunTrunk(TInput input) =>
        representationPerModule ? HeadValues.PerModule(trunk(input), heads.Count) : trunk(input);

    private BatchBuilder<TInput> Add(SplitMember member)
    {
        members.Add(member);
        return this;
    }

    private BatchBuilder<TInput> AddModule(HeadBinding head)
    {
        heads.Add(head);
        return Add(new(head.Member, Side.Head, Assigned(head.Module, head.Member), head.Member));
    }

    private BatchBuilder<TInput> AddList<TModule>(
        HeadOptions options, ModuleList<TModule> modules, IReadOnlyList<Tensor>? targets, bool closedForm)
        where TModule : nn.Module =>
        AddElements<TModule>(options, [.. Assigned(modules, options.Member)], keys: null, closedForm,
            targets is null ? null : HeadValues.PerElement(options.Member, modules, targets, "targets"));

    private BatchBuilder<TInput> AddDictionary<TModule>(
        HeadOptions options, ModuleDict<TModule> modules, IReadOnlyDictionary<string, Tensor>? targets, bool closedForm)
        where TModule : nn.Module =>
        AddElements<TModule>(options, [.. Assigned(modules, options.Member).Values], [.. modules.Keys], closedForm,
            targets is null ? null : HeadValues.PerElement(options.Member, modules, targets, "targets"));

    private BatchBuilder<TInput> AddElements<TModule>(
        HeadOptions options, TModule[] modules, string[]? keys, bool closedForm, IReadOnlyList<Tensor>? targets)
        where TModule : nn.Module
    {
        IReadOnlyList<string>? names = HeadBinding.CheckedTaskNames(options, modules.Length) ?? keys;
        for (int i = 0; i < modules.Length; i++)
        {
            AddModule(new HeadBinding(options, targets?[i])
            {
                Member = keys is null ? $"{options.Member}[{i}]" : $"{options.Member}[{keys[i]}]",
                Name = names?[i] ?? $"{options.Name ?? options.Member}[{i}]",
                Module = modules[i],
                Linear = closedForm ? modules[i] as Linear : null,
            });
        }

        return this;
    }

    private static T Assigned<T>(T? component, string member) where T : class =>
        component ?? throw new InvalidOperationException($"The head '{member}' is null. Assign it before RegisterComponents().");
}
