using Ntkmtl.Binding;

namespace Ntkmtl.CompilerServices;

public sealed partial class BatchBuilder<TInput>
{
    /// <summary>Adds a module that takes the trunk's whole result as an array.</summary>
    public BatchBuilder<TInput> ArrayHead<TModule>(HeadOptions options, TModule module, Tensor? target)
        where TModule : nn.Module, nn.IModule<Tensor[], Tensor> =>
        AddModule(new HeadBinding(options, target) { Module = module, Declaration = declarations++ });

    /// <summary>Adds such a head for each element.</summary>
    public BatchBuilder<TInput> ArrayHeads<TModule>(
        HeadOptions options, ModuleList<TModule> modules, IReadOnlyList<Tensor>? targets)
        where TModule : nn.Module, nn.IModule<Tensor[], Tensor> => AddList(options, modules, targets, closedForm: false);

    /// <summary>Adds such a head for each element.</summary>
    public BatchBuilder<TInput> ArrayHeads<TModule>(
        HeadOptions options, ModuleDict<TModule> modules, IReadOnlyDictionary<string, Tensor>? targets)
        where TModule : nn.Module, nn.IModule<Tensor[], Tensor> => AddDictionary(options, modules, targets, closedForm: false);
}
