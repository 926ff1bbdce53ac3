using System.ComponentModel;
using System.Diagnostics.CodeAnalysis;

namespace Ntkmtl.CompilerServices;

/// <summary>The base of a generated model with only objectives. It lets constructors leave out the module's name.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
[DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.AllFields)]
public abstract class MultiTaskModule : nn.Module
{
    /// <summary>Names the module, by default after its class.</summary>
    protected MultiTaskModule(string? name = null)
        : base(name ?? "model") => this.name = name ?? GetType().Name;
}

/// <summary>The base of a generated model with one input. It lets constructors leave out the module's name.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
[DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.AllFields)]
public abstract class MultiTaskModule<TInput, TOutputs> : nn.Module<TInput, TOutputs>
{
    /// <summary>Names the module, by default after its class.</summary>
    protected MultiTaskModule(string? name = null) : base(name ?? "model") => this.name = name ?? GetType().Name;
}

/// <summary>The base of a generated model with two inputs. It lets constructors leave out the module's name.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
[DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.AllFields)]
public abstract class MultiTaskModule<T1, T2, TOutputs> : nn.Module<T1, T2, TOutputs>
{
    /// <summary>Names the module, by default after its class.</summary>
    protected MultiTaskModule(string? name = null) : base(name ?? "model") => this.name = name ?? GetType().Name;
}

/// <summary>The base of a generated model with three inputs. It lets constructors leave out the module's name.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
[DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.AllFields)]
public abstract class MultiTaskModule<T1, T2, T3, TOutputs> : nn.Module<T1, T2, T3, TOutputs>
{
    /// <summary>Names the module, by default after its class.</summary>
    protected MultiTaskModule(string? name = null) : base(name ?? "model") => this.name = name ?? GetType().Name;
}

/// <summary>The base of a generated model with four inputs. It lets constructors leave out the module's name.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
[DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.AllFields)]
public abstract class MultiTaskModule<T1, T2, T3, T4, TOutputs> : nn.Module<T1, T2, T3, T4, TOutputs>
{
    /// <summary>Names the module, by default after its class.</summary>
    protected MultiTaskModule(string? name = null) : base(name ?? "model") => this.name = name ?? GetType().Name;
}
