using Ntkmtl.Control.MuJoCo;
using Ntkmtl.Training;

namespace Ntkmtl.Control.Tests.MetaWorld;

/// <summary>A test that is skipped without MuJoCo or, unless it brings its own, without Meta-World's models.</summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class MuJoCoFactAttribute : FactAttribute
{
    public MuJoCoFactAttribute(bool needsModels = true) => Skip = MetaWorldData.WhatIsMissing(NeedsModels = needsModels);

    public bool NeedsModels { get; }
}

/// <inheritdoc cref="MuJoCoFactAttribute"/>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class MuJoCoTheoryAttribute : TheoryAttribute
{
    public MuJoCoTheoryAttribute(bool needsModels = true) => Skip = MetaWorldData.WhatIsMissing(NeedsModels = needsModels);

    public bool NeedsModels { get; }
}

internal static class MetaWorldData
{
    public static string Assets { get; } = Repository.Data("metaworld/assets");

    public static string? WhatIsMissing(bool needsModels)
    {
        try
        {
            MuJoCoLibrary.Require();
            return needsModels ? new RealDataFactAttribute("metaworld/assets").Skip : null;
        }
        catch (InputException error)
        {
            return error.Message;
        }
    }
}
