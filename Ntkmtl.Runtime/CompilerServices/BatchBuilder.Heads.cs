using Ntkmtl.Binding;

namespace Ntkmtl.CompilerServices;

public sealed partial class BatchBuilder<TInput>
{
    private readonly List<HeadBinding> heads = [];

    /// <summary>The methods among the heads, by their index there. They get their input when the batch is bound.</summary>
    private readonly Dictionary<int, Func<IReadOnlyList<Tensor>, TInput, IReadOnlyList<Tensor>>> methods = [];

    private int declarations;

    /// <summary>Adds a head whose derivatives have a closed form.</summary>
    public BatchBuilder<TInput> LinearHead(HeadOptions options, Linear module, Tensor? target) =>
        AddModule(new HeadBinding(options, target) { Module = module, Linear = module, Declaration = declarations++ });

    /// <summary>Adds a head that is differentiated by autograd.</summary>
    public BatchBuilder<TInput> ModuleHead<TModule>(HeadOptions options, TModule module, Tensor? target)
        where TModule : nn.Module, nn.IModule<Tensor, Tensor> =>
        AddModule(new HeadBinding(options, target) { Module = module, Declaration = declarations++ });

    /// <summary>Adds a head that is a method of the representation and the input.</summary>
    public BatchBuilder<TInput> MethodHead(HeadOptions options, Func<Tensor, TInput, Tensor> method, Tensor? target) =>
        TensorsHead(options, (read, input) => [method(read[0], input)], target);

    /// <summary>Adds a head that reads the trunk's whole result, or returns several tensors.</summary>
    public BatchBuilder<TInput> TensorsHead(
        HeadOptions options, Func<IReadOnlyList<Tensor>, TInput, IReadOnlyList<Tensor>> method, Tensor? target)
    {
        methods[heads.Count] = method;
        heads.Add(new HeadBinding(options, target) { Declaration = declarations++ });
        return this;
    }

    /// <summary>Adds a task whose loss is a method of the heads' outputs, by declaration, and of named tensors.</summary>
    public BatchBuilder<TInput> Objective(
        HeadOptions options, Func<IReadOnlyList<IReadOnlyList<Tensor>>, IReadOnlyList<Tensor>, Tensor> method)
    {
        heads.Add(new HeadBinding(options, Target: null) { Objective = method.Invoke });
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
        where TModule : nn.Module, nn.IModule<Tensor, Tensor> => AddList(options, modules, targets, closedForm: false);

    /// <summary>Adds an autograd head for each element.</summary>
    public BatchBuilder<TInput> ModuleHeads<TModule>(
        HeadOptions options, ModuleDict<TModule> modules, IReadOnlyDictionary<string, Tensor>? targets)
        where TModule : nn.Module, nn.IModule<Tensor, Tensor> => AddDictionary(options, modules, targets, closedForm: false);

    private static T Assigned<T>(T? component, string member)
        where T : class =>
        component ?? throw new InvalidOperationException($"The head '{member}' is null. Assign it before RegisterComponents().");

    private BatchBuilder<TInput> AddModule(HeadBinding head)
    {
        heads.Add(head);
        return Add(new(head.Member, Side.Head, Assigned(head.Module, head.Member), head.Member));
    }

    private BatchBuilder<TInput> AddList<TModule>(
        HeadOptions options, ModuleList<TModule> modules, IReadOnlyList<Tensor>? targets, bool closedForm)
        where TModule : nn.Module
    {
        TModule[] elements = [.. Assigned(modules, options.Member)];
        IReadOnlyList<Tensor>? ordered = targets is null
            ? null
            : HeadValues.PerElement(options.Member, modules, targets, "targets");
        return AddElements(options, elements, keys: null, closedForm, ordered);
    }

    private BatchBuilder<TInput> AddDictionary<TModule>(
        HeadOptions options, ModuleDict<TModule> modules, IReadOnlyDictionary<string, Tensor>? targets, bool closedForm)
        where TModule : nn.Module
    {
        TModule[] elements = [.. Assigned(modules, options.Member).Values];
        IReadOnlyList<Tensor>? ordered = targets is null
            ? null
            : HeadValues.PerElement(options.Member, modules, targets, "targets");
        return AddElements(options, elements, [.. modules.Keys], closedForm, ordered);
    }

    private BatchBuilder<TInput> AddElements(
        HeadOptions options, nn.Module[] modules, string[]? keys, bool closedForm, IReadOnlyList<Tensor>? targets)
    {
        IReadOnlyList<string>? names = HeadBinding.CheckedTaskNames(options, modules.Length) ?? keys;
        for (int i = 0; i < modules.Length; i++)
        {
            AddModule(new HeadBinding(options, targets?[i])
            {
                Member = keys is null ? $"{options.Member}[{i}]" : $"{options.Member}[{keys[i]}]",
                Name = names?[i] ?? $"{options.Name ?? options.Member}[{i}]",
                Declaration = declarations,
                Element = i,
                Module = modules[i],
                Linear = closedForm ? modules[i] as Linear : null,
            });
        }

        declarations++;
        return this;
    }
}
