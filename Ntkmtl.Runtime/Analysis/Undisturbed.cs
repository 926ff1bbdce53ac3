using Ntkmtl.Binding;
using Ntkmtl.Numerics;

namespace Ntkmtl.Analysis;

/// <summary>Runs an analysis so that gradients, buffers, modes and random state end as they began, even if it throws.</summary>
internal static class Undisturbed
{
    public static T Run<T>(TaskBatch batch, Func<T> analysis)
    {
        ArgumentNullException.ThrowIfNull(batch);
        using var gradientMode = WithGradients();
        using var fullPrecision = AutocastSwitch.During(false);
        using var scope = NewDisposeScope();
        batch.Bound.Verify();
        using var snapshot = new ModelSnapshot(batch.Bound.Split.Model);
        using var ledger = new GradientLedger(batch.Bound.Split.Model.parameters());
        return analysis();
    }

    /// <summary>Lets an analysis be called from an evaluation loop, under <c>no_grad</c>.</summary>
    public static IDisposable WithGradients() => is_inference_mode_enabled()
        ? throw new InvalidOperationException(
        "The NTK is made of gradients, which inference_mode() rules out. Use no_grad() instead.")
        : enable_grad(true);
}
