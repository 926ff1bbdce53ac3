using Ntkmtl.Control.MetaWorld;
using Ntkmtl.Training;

namespace Ntkmtl.Control.Tests.MetaWorld;

public sealed class ModelFilesTests : ToolTest
{
    [Fact]
    public void A_folder_without_models_says_where_to_get_them()
    {
        AssertRefused(() => Mt10.Load(PathOf("absent")), PathOf("absent"), "sawyer_xyz/sawyer_reach_v3.xml");
        AssertRefused(() => Mt10.Digest(Houses), Houses);
    }

    [MuJoCoTheory]
    [InlineData("sawyer_xyz/sawyer_reach_v3.xml")]
    [InlineData("scene/basic_scene.xml")]
    [InlineData("objects/meshes/table/tabletop.stl")]
    [InlineData("textures/wood2.png")]
    public void A_damaged_or_missing_file_is_named(string file)
    {
        string assets = CopyAssets("assets"), path = Path.GetFullPath(Path.Combine(assets, file));
        byte[] whole = File.ReadAllBytes(path);
        foreach (int length in (int[])[whole.Length / 2, 0])
        {
            File.WriteAllBytes(path, whole[..length]);
            AssertRefused(() => Mt10.Load(assets), Path.GetFileName(file));
        }

        File.Delete(path);
        AssertRefused(() => Mt10.Load(assets), path, "missing");
    }

    [MuJoCoTheory]
    [InlineData("scene/basic_scene.xml", "0.0025", "0.002", "steps of 2.5 ms")]
    [InlineData("sawyer_xyz/sawyer_reach_v3.xml", "objGeom", "puck", "no geom named 'objGeom'")]
    [InlineData("sawyer_xyz/sawyer_reach_v3.xml", "\"free\"", "\"ball\"", "one free joint")]
    public void A_model_that_is_not_the_expected_one_is_refused(string file, string from, string to, string cause)
    {
        string assets = CopyAssets("assets"), path = Path.Combine(assets, file);
        File.WriteAllText(path, File.ReadAllText(path).Replace(from, to));

        AssertRefused(() => Mt10.Load(assets), "sawyer_reach_v3.xml", cause);
    }

    [RealDataFact("metaworld/assets")]
    public void The_digest_follows_the_models_in_use_and_not_the_place_or_the_other_files()
    {
        string expected = Mt10.Digest(MetaWorldData.Assets), assets = CopyAssets("checkout/metaworld/assets");
        File.WriteAllText(Path.Combine(assets, "sawyer_xyz/unused.xml"), "<mujoco/>");

        Assert.Matches("^[0-9a-f]{64}$", expected);
        Assert.All([assets, PathOf("checkout/metaworld"), PathOf("checkout")], path => Assert.Equal(expected, Mt10.Digest(path)));
        File.AppendAllText(Path.Combine(assets, "objects/assets/drawer.xml"), "\n");
        Assert.NotEqual(expected, Mt10.Digest(assets));
    }

    private static void AssertRefused(Action load, params string[] words)
    {
        string message = Assert.Throws<InputException>(load).Message;
        Assert.All([.. words, "metaworld/assets", "Farama-Foundation/Metaworld"], word => Assert.Contains(word, message));
        Assert.DoesNotContain('\n', message);
    }

    private string CopyAssets(string folder)
    {
        foreach (string file in Directory.EnumerateFiles(MetaWorldData.Assets, "*", SearchOption.AllDirectories))
        {
            string copy = Path.Combine(PathOf(folder), Path.GetRelativePath(MetaWorldData.Assets, file));
            Directory.CreateDirectory(Path.GetDirectoryName(copy)!);
            File.WriteAllBytes(copy, File.ReadAllBytes(file));
        }

        return PathOf(folder);
    }
}
