using Ntkmtl.Cli.Commands;
using Ntkmtl.Problems.Tabular;
using Ntkmtl.Training;
using TorchSharp;

namespace Ntkmtl.Cli.Tests.Commands;

public sealed class DeviceTests : ToolTest
{
    [Theory]
    [InlineData(null, 4, new[] { 0, 1, 2, 3 })]
    [InlineData(null, 2, new[] { 0, 1, 0, 1 })]
    [InlineData(null, 1, new[] { 0, 0, 0, 0 })]
    [InlineData(1, 4, new[] { 1, 1, 1, 1 })]
    public void The_ranks_of_a_host_take_its_GPUs_in_turn_unless_one_is_named(int? given, int gpus, int[] byRank) =>
        Assert.Equal(byRank, Enumerable.Range(0, 4).Select(rank => DeviceFlag.ChooseGpu(given, rank, gpus)));

    [Fact]
    public void A_GPU_that_is_not_there_is_refused() =>
        Assert.Contains("from 0 to 1", Assert.Throws<InputException>(() => DeviceFlag.ChooseGpu(2, 0, gpus: 2)).Message);

    [Fact]
    public void A_device_without_float64_is_refused_before_anything_is_written()
    {
        var problem = new TableProblem(TableData.Read(new TableRequest(Houses, ["price"])), seed: 0);
        var context = new RunContext { Device = new torch.Device(DeviceType.MPS) };

        Train("--device", "mps").Refused("--device mps", "float64");
        var error =
            Assert.Throws<InputException>(() => TrainingRun.Train(problem, new(RunPath, "ls", problem.Defaults), context));

        Assert.StartsWith("Device mps", error.Message);
        Assert.False(Directory.Exists(RunPath));
    }
}
