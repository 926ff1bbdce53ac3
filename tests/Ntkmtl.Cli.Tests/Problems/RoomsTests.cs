using System.Numerics;
using Ntkmtl.Problems.Rooms;
using Ntkmtl.Training;
using Ntkmtl.Training.Comparing;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Cli.Tests.Problems;

public sealed class RoomsTests : ToolTest
{
    [Fact]
    public void Normals_are_perpendicular_to_the_surface_that_the_depth_describes()
    {
        const int Side = 64, Pixels = Side * Side;
        RoomPicture[] pictures =
            [.. Enumerable.Range(0, 8).Select(room => RoomPicture.Render(new RandomStream(room, Draw.Data), Side, Side))];

        Assert.Equal(RoomsProblem.Classes, pictures.SelectMany(picture => picture.Classes).Distinct().Count());
        Assert.All(pictures, picture =>
        {
            float Across(int place) => RoomPicture.HalfView * ((2 * place) + 1 - Side) / Side;
            Vector3 Point(int pixel) => picture.Depth[pixel] * new Vector3(Across(pixel % Side), -Across(pixel / Side), -1);
            Vector3 Normal(int pixel) =>
                new(picture.Normals[pixel], picture.Normals[Pixels + pixel], picture.Normals[(2 * Pixels) + pixel]);
            bool Agrees(int pixel, int next) =>
                Math.Abs(Vector3.Dot(Vector3.Normalize(Point(next) - Point(pixel)), Normal(pixel) + Normal(next))) < 0.01;

            // The others lie at the edges of surfaces.
            Assert.InRange(
                Enumerable.Range(0, Pixels - Side - 1).Count(pixel => Agrees(pixel, pixel + Side + 1)), 0.8 * Pixels, Pixels);
            Assert.All(Enumerable.Range(0, Pixels), pixel =>
                Assert.True(Math.Abs(Normal(pixel).Length() - 1) < 1e-3 && Vector3.Dot(Normal(pixel), Point(pixel)) <= 0));
        });
    }

    [Fact]
    public void The_demos_network_learns_all_three_tasks_alone_and_together()
    {
        TorchSharp.torch.set_num_threads(1);
        var rooms = new RoomsProblem(seed: 0, new RoomsSize(Training: 64, HeldOut: 16, Height: 12, Width: 16));

        TrainingSettings settings = rooms.Defaults with { Epochs = 5 };
        SeedRuns runs = Experiment.Compare(_ => rooms, ["ntkmtl"], 1, settings, RunPath, Guarded).Seeds[0];

        Assert.All(runs.Baselines, (alone, task) =>
        {
            AssertImproved(alone!, 0);
            AssertImproved(runs.Methods["ntkmtl"], task);
        });

        static void AssertImproved(RunRecord run, int task)
        {
            double ratio = run.Test![task][0] / run.History[0].Validation[task][0];
            Assert.True(
                run.Spec.Tasks[task].Metrics[0].HigherIsBetter ? ratio > 1.2 : ratio < 0.85,
                $"{run.Spec.Tasks[task].Name} went to {ratio} of its first epoch's value.");
        }
    }
}
