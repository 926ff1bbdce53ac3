namespace Ntkmtl.Onnx.Tests;

public sealed partial class SharingTests : ExportTest
{
    [Theory, ClassData(typeof(EveryWayOfSharing))]
    public void Every_way_of_sharing_agrees(string kind)
    {
        using Branched model = new Branched(kind).FilledByKey();
        Tensor rows = 2 * randn(9, 3);

        OnnxExport.Save(model, randn(2, 3), FilePath);

        model.eval();
        AssertClose(cat([.. model.call(rows).Heads]), cat([.. Run(rows).Values]));
    }

    [Fact]
    public void The_blocks_that_ltb_has_not_chosen_stay_out_of_the_file()
    {
        long SizeOf(string kind)
        {
            using var model = new Branched(kind, inputs: 1000);
            OnnxExport.Save(model, randn(2, 1000), FilePath);
            return new FileInfo(FilePath).Length;
        }

        Assert.InRange(SizeOf("ltb"), 16_000, SizeOf("cross-stitch") / 2);
    }

    [Fact]
    public void A_trunk_method_may_end_in_one_and_its_blocks_may_keep_several_dimensions()
    {
        using var model = new Tokens();
        Tensor ids = randint(6, [7, 2]);

        OnnxExport.Save(model, ids[..3], FilePath);

        AssertClose(model.call(ids).Tag, Run(ids)["Tag"]);
    }

    internal sealed partial class Tokens : IOnnxTrunk
    {
        [SharedTrunk] private readonly Embedding embedding = nn.Embedding(6, 3);
        [SharedTrunk] private readonly TaskSharing sharing = TaskSharing.Cgc(tasks: 1, inputs: 6, () => nn.Linear(3, 4));
        [TaskHead(TaskLoss.CrossEntropy)] private readonly TaskBranch tag;

        public Tokens()
            : base(nameof(Tokens))
        {
            tag = sharing.Branch(nn.Linear(4, 5));
            RegisterComponents();
        }

        public IReadOnlyList<OnnxValue> DescribeTrunk(IReadOnlyList<OnnxValue> inputs) =>
            inputs[0].Through(embedding).Through(sharing);

        [SharedTrunk]
        private Tensor[] Encode(Tensor ids) => sharing.call(embedding.call(ids));
    }
}
