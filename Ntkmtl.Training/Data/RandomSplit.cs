namespace Ntkmtl.Training.Data;

/// <summary>Holds out shares of the rows at random. It has a seed of its own, so every run has the same test rows.</summary>
internal sealed record RandomSplit(double Validation, double Test, long Seed)
{
    public static RandomSplit None { get; } = new(0, 0, 0);

    public static RandomSplit Usual { get; } = new(0.15, 0.15, 0);

    public bool Has(Split split) => split == Split.Training || (split == Split.Validation ? Validation : Test) > 0;

    /// <summary>The split's rows among so many, in their own order.</summary>
    public int[] Rows(Split split, int length)
    {
        int HeldOut(double share) => share == 0 ? 0 : Math.Max(1, (int)Math.Round(length * share));
        int test = HeldOut(Test), heldOut = test + HeldOut(Validation);
        if (heldOut >= length)
        {
            throw new InputException(
                $"{length} rows are too few to split into training, validation and test. " +
                $"Give more, or hold none out with SplitAtRandom(0, 0).");
        }

        int[] drawn = new RandomStream(Seed, Draw.Split).Permutation(length);
        int[] rows = split switch
        {
            Split.Test => drawn[..test],
            Split.Validation => drawn[test..heldOut],
            _ => drawn[heldOut..],
        };
        Array.Sort(rows);
        return rows;
    }
}
