namespace Ntkmtl.Runtime.Tests;

/// <summary>Gives each test a seed and a dispose scope.</summary>
public abstract class TorchTest : IDisposable
{
    private readonly DisposeScope scope = NewDisposeScope();

    protected TorchTest() => manual_seed(1);

    public void Dispose()
    {
        scope.Dispose();
        GC.SuppressFinalize(this);
    }
}
