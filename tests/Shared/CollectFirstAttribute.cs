using System.Reflection;
using Xunit.Sdk;

[assembly: CollectFirst]

namespace Ntkmtl.Testing;

/// <summary>
/// A collection that another thread sets off can free a TorchSharp scalar that libtorch is reading. The runner's threads are
/// busy as each test begins, so every test starts with an empty young generation, which they are too frugal to fill.
/// </summary>
[AttributeUsage(AttributeTargets.Assembly)]
internal sealed class CollectFirstAttribute : BeforeAfterTestAttribute
{
    public override void Before(MethodInfo methodUnderTest) => GC.Collect(0);
}
