namespace Ntkmtl.Compiler.Tests;

public sealed class LayerTests
{
    [Theory]
    [InlineData("""
        const int Width = 32;
        [SharedTrunk] Sequential trunk = nn.Sequential(nn.Linear(8, Width * 2), nn.ReLU(), nn.Dropout());
        [TaskHead(TaskLoss.Huber)] Sequential price =
            nn.Sequential(("norm", nn.LayerNorm(64)), ("out", nn.Linear({|NTK027:Width|}, 1)));
        """)]
    [InlineData("TRUNK [TaskHead(TaskLoss.Huber)] Linear price = nn.Linear(outputSize: 16, inputSize: {|NTK027:1|});")]
    [InlineData("""
        TRUNK [TaskHead(TaskLoss.Huber)] ModuleList<Linear> heads = nn.ModuleList(nn.Linear(16, 16), nn.Linear({|NTK027:4|}, 1));
        """)]
    [InlineData("""
        TRUNK [TaskHead(TaskLoss.Huber)] ModuleList<Linear> heads =
            [.. Enumerable.Range(0, 3).Select(_ => nn.Linear({|NTK027:4|}, 1))];
        """)]
    [InlineData("""
        TRUNK [TaskHead(TaskLoss.Huber)] ModuleDict<Linear> heads = new();
        public Net() { heads.Add("a", nn.Linear({|NTK027:4|}, 1)); RegisterComponents(); }
        """)]
    [InlineData("""
        TRUNK [HeadPart("Rent")] Linear last = nn.Linear({|NTK027:4|}, 1);
        [SharedTrunk] Tensor Encode(Tensor x) { x = trunk.call(x); return x.relu(); }
        [TaskHead(TaskLoss.Huber)] Tensor Rent(Tensor z) => last.call(z.tanh()).exp();
        """)]
    [InlineData("""
        [SharedTrunk] Conv2d trunk = nn.Conv2d(3, 16, 3);
        [TaskHead(TaskLoss.Huber)] Conv2d depth = nn.Conv2d({|NTK027:8|}, 1, 1);
        """)]
    [InlineData("""
        TRUNK [SharedTrunk] Linear wide = nn.Linear(8, 32);
        HEAD [TaskHead(TaskLoss.Huber)] Linear rent = nn.Linear({|NTK027:16|}, 1);
        [SharedTrunk] (Tensor Rent, Tensor Price) Encode(Tensor x) => (wide.call(x), trunk.call(x));
        """)]
    public Task Constant_widths_that_differ_are_reported(string source) => Marked.Verify(source);

    [Theory]
    [InlineData("HEAD [SharedTrunk] Sequential trunk = nn.Sequential(nn.Linear(8, 4), nn.Flatten());")]
    [InlineData("HEAD [SharedTrunk] Sequential trunk = nn.Sequential(nn.Linear(8, 32), nn.GLU());")]
    [InlineData("HEAD [SharedTrunk] Conv1d trunk = nn.Conv1d(3, 4, 3);")]
    [InlineData("""
        HEAD [SharedTrunk] Sequential trunk = nn.Sequential(nn.Linear(8, 4));
        public Net() { trunk.append(nn.Linear(4, 16)); RegisterComponents(); }
        """)]
    [InlineData("""
        HEAD [SharedTrunk] Sequential trunk;
        public Net() { var all = nn.Sequential(nn.Linear(8, 4)); all.append(
            nn.Linear(4, 16)); trunk = all; RegisterComponents(); }
        """)]
    [InlineData("""
        HEAD [SharedTrunk] Linear trunk = nn.Linear(8, 4);
        public Net(int width) { trunk = nn.Linear(8, width); RegisterComponents(); }
        """)]
    [InlineData("""
        HEAD [SharedTrunk] Linear trunk = nn.Linear(8, 8);
        [SharedTrunk] Tensor Encode(Tensor x) => cat([trunk.call(x), x], 1);
        """)]
    [InlineData("""
        HEAD [SharedTrunk] Linear trunk = nn.Linear(8, 8);
        [SharedTrunk] Tensor Encode(Tensor x) { var z = trunk.call(x); for (int i = 0; i < 1; i++) z = z.repeat(1, 2);
        return z; }
        """)]
    [InlineData("""
        TRUNK [HeadPart("Rent")] Linear last = nn.Linear(8, 1);
        [TaskHead(TaskLoss.Huber)] Tensor Rent(Tensor z, Tensor x) => last.call(x) * z;
        """)]
    [InlineData("""
        TRUNK [HeadPart("Rent")] Linear last = nn.Linear(32, 1);
        [TaskHead(TaskLoss.Huber)] Tensor Rent(Tensor z) { z = cat([z, z], 1); return last.call(z); }
        """)]
    [InlineData("partial class Net(int width) { TRUNK [TaskHead(TaskLoss.Huber)] Linear price = nn.Linear(width, 1); }")]
    [InlineData("""
        HEAD [SharedTrunk] Sequential trunk = nn.Sequential(nn.Linear(8, 4));
        public Net() { Grow(trunk); RegisterComponents(); } static void Grow(Sequential all) => all.append(nn.Linear(4, 16));
        """)]
    public Task Widths_that_are_not_known_to_meet_are_left_alone(string source) => Marked.Verify(source);

    [Theory]
    [InlineData("""
        TRUNK [TaskHead(TaskLoss.BinaryCrossEntropy)] Sequential flag =
            nn.Sequential(nn.Linear(16, 16), {|NTK028:nn.Sigmoid()|}, nn.Flatten());
        """)]
    [InlineData("""
        TRUNK [TaskHead(TaskLoss.CrossEntropy)] Tensor Style(Tensor z) { var chances = {|NTK028:nn.functional.softmax(z, 1)|};
        return chances; }
        """)]
    [InlineData("TRUNK [TaskHead(TaskLoss.BinaryCrossEntropy)] Tensor Flag(Tensor z) => {|NTK028:z.sigmoid()|}.squeeze(1);")]
    [InlineData("""
        TRUNK [TaskHead(TaskLoss.BinaryCrossEntropy)] ModuleList<Sequential> flags = [Make()];
        static Sequential Make() => nn.Sequential(nn.Linear(16, 16), {|NTK028:nn.Sigmoid()|});
        """)]
    [InlineData("""
        TRUNK [TaskHead(TaskLoss.BinaryCrossEntropy)] Sequential flag = nn.Sequential(nn.Sigmoid(), nn.Linear(16, 16));
        """)]
    [InlineData("TRUNK [TaskHead(TaskLoss.Huber)] Sequential share = nn.Sequential(nn.Linear(16, 16), nn.Sigmoid());")]
    [InlineData("""
        TRUNK [TaskHead(TaskLoss.CrossEntropy)] Sequential style = nn.Sequential(nn.Linear(16, 16), nn.LogSoftmax(1));
        """)]
    [InlineData("TRUNK [TaskHead(TaskLoss.CrossEntropy)] Tensor Style(Tensor z) => z.softmax(1) * z;")]
    public Task Only_the_activation_that_the_loss_applies_is_reported(string source) => Marked.Verify(source);
}
