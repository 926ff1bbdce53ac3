using System.Security.Cryptography;
using Ntkmtl.Control.MuJoCo;
using Ntkmtl.Models.Control;
using Ntkmtl.Training;

namespace Ntkmtl.Control.MetaWorld;

/// <summary>The ten tasks of Meta-World's MT10 (Yu et al. 2019), with its version 2 rewards, on the user's models.</summary>
internal static class Mt10
{
    // A task's place in this list seeds its goals.
    private static readonly (string Name, string Model, Func<TaskSetup, SawyerTask> Create)[] Tasks =
    [
        ("reach", "sawyer_reach_v3.xml", setup => new Reach(setup)),
        ("push", "sawyer_push_v3.xml", setup => new Push(setup)),
        ("pick-place", "sawyer_pick_place_v3.xml", setup => new PickPlace(setup)),
        ("door-open", "sawyer_door_pull.xml", setup => new DoorOpen(setup)),
        ("drawer-open", "sawyer_drawer.xml", setup => new DrawerOpen(setup)),
        ("drawer-close", "sawyer_drawer.xml", setup => new DrawerClose(setup)),
        ("button-press-topdown", "sawyer_button_press_topdown.xml", setup => new ButtonPressTopdown(setup)),
        ("peg-insert-side", "sawyer_peg_insertion_side.xml", setup => new PegInsertSide(setup)),
        ("window-open", "sawyer_window_horizontal.xml", setup => new WindowOpen(setup)),
        ("window-close", "sawyer_window_horizontal.xml", setup => new WindowClose(setup)),
    ];

    /// <summary>The tasks in Meta-World's order. Each is <see cref="IDisposable"/>.</summary>
    /// <param name="assets">Meta-World's assets folder, or one of the two folders above it in a checkout.</param>
    /// <exception cref="InputException">MuJoCo or a model cannot be loaded.</exception>
    public static IReadOnlyList<ITaskEnvironment> Load(string assets)
    {
        List<SawyerTask> loaded = [];
        try
        {
            foreach (var task in Tasks)
            {
                loaded.Add(Load(assets, task.Name));
            }

            return loaded;
        }
        catch
        {
            loaded.ForEach(task => task.Dispose());
            throw;
        }
    }

    /// <summary>One of the tasks.</summary>
    public static SawyerTask Load(string assets, string name)
    {
        int index = Array.FindIndex(Tasks, task => task.Name == name);
        ArgumentOutOfRangeException.ThrowIfNegative(index, nameof(name));
        var files = new ModelFiles(assets, Tasks[index].Model);
        MuJoCoLibrary.Require();
        Simulation? simulation = null;
        try
        {
            simulation = new Simulation(files.Main);
            return Tasks[index].Create(new TaskSetup(name, index, files.Main, simulation));
        }
        catch (InputException error)
        {
            simulation?.Dispose();
            throw files.Explain(error);
        }
    }

    /// <summary>A SHA-256 of the XML files that the tasks use, wherever they are kept. It does not need MuJoCo.</summary>
    public static string Digest(string assets)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        foreach (byte[] document in Tasks.SelectMany(task => new ModelFiles(assets, task.Model).Documents))
        {
            hash.AppendData(document);
        }

        return Convert.ToHexStringLower(hash.GetHashAndReset());
    }
}
