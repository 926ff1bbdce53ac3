using System.Buffers.Binary;
using Ntkmtl.Problems.Benchmarks.Scenes;
using Ntkmtl.Training;
using static Ntkmtl.Cli.Tests.Problems.SampleImages;

namespace Ntkmtl.Cli.Tests.Problems;

public sealed class NpyTests : ToolTest
{
    [Fact]
    public void Every_common_type_byte_order_and_version_is_read()
    {
        byte[][] signed =
        [
            Npy<Half>("<f2", "(2,)", [Half.NegativeOne, (Half)7]), Npy<float>("<f4", "(2,)", [-1, 7], version: 2),
            Npy<double>("<f8", "(1L, 2L)", [-1, 7], version: 3), Npy<sbyte>("|i1", "(2,)", [-1, 7]),
            Npy<short>("<i2", "(2,)", [-1, 7]), Npy<int>("<i4", "(2,)", [-1, 7]), Npy<long>("<i8", "(2,)", [-1, 7]),
            Npy<int>(">i4", "(2,)", [-1, BinaryPrimitives.ReverseEndianness(7)]),
        ];
        byte[][] unsigned =
        [
            Npy<byte>("|u1", "(2,)", [0, 200]), Npy<ushort>("<u2", "(2,)", [0, 200]), Npy<uint>("<u4", "(2,)", [0, 200]),
            Npy<ulong>("<u8", "(2,)", [0, 200]),
        ];

        Assert.All(signed, file => Assert.Equal([-1, 7], Read(file).Values));
        Assert.All(unsigned, file => Assert.Equal([0, 200], Read(file).Values));
        Assert.Equal([1, 0], Read(Npy<bool>("|b1", "(2, 1)", [true, false])).Values);
        Assert.Equal([1, 2], Read(signed[2]).Shape);
    }

    [Theory]
    [InlineData("|O", "(2,)", "plain floats")]
    [InlineData("<c8", "(1,)", "plain floats")]
    [InlineData("<f4", "(3,)", "needs 12 bytes, and it has 8")]
    [InlineData("<f4", "(-2,)", "shape")]
    [InlineData("<f4", "(999999999, 999999999, 999999999)", "more than")]
    public void Anything_else_is_refused(string type, string shape, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Read(Npy<float>(type, shape, [1, 2]))).Message);

    private NpyArray Read(byte[] content)
    {
        File.WriteAllBytes(PathOf("0.npy"), content);
        return NpyArray.Read(PathOf("0.npy"));
    }
}
