using Ntkmtl.Control.MetaWorld;
using Ntkmtl.Models.Control;

namespace Ntkmtl.Control.Tests.MetaWorld;

/// <summary>Loads the ten tasks once for all tests, when the first asks for them.</summary>
internal static class LoadedTasks
{
    private static readonly Lazy<IReadOnlyList<ITaskEnvironment>> Loaded = new(() => Mt10.Load(MetaWorldData.Assets));

    public static IReadOnlyList<ITaskEnvironment> All => Loaded.Value;

    public static string[] Names { get; } =
    [
        "reach", "push", "pick-place", "door-open", "drawer-open", "drawer-close", "button-press-topdown", "peg-insert-side",
        "window-open", "window-close",
    ];

    public static TheoryData<string> Each => [.. Names];

    public static SawyerTask Get(string name) => (SawyerTask)All.Single(task => task.Name == name);
}
