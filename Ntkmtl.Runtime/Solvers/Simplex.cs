namespace Ntkmtl.Solvers;

/// <summary>Ways onto the probability simplex.</summary>
internal static class Simplex
{
    public static double[] Softmax(double[] logits)
    {
        double largest = logits.Max();
        double[] powers = Array.ConvertAll(logits, logit => Math.Exp(logit - largest));
        return powers.Times(1 / powers.Sum());
    }

    public static double LogSumExp(double[] logits)
    {
        double largest = logits.Max();
        return largest + Math.Log(logits.Sum(logit => Math.Exp(logit - largest)));
    }

    /// <summary>The nearest point of the simplex.</summary>
    public static double[] Project(double[] point)
    {
        // Measured from the largest entry, the 1 to be shared out is not lost beside huge values.
        double largest = point.Max(), sum = 0, level = 0;
        double[] gaps = Array.ConvertAll(point, entry => largest - entry);
        Array.Sort(gaps);
        for (int count = 1; count <= gaps.Length && (count == 1 || gaps[count - 1] < level); count++)
        {
            sum += gaps[count - 1];
            level = (sum + 1) / count;
        }

        return Array.ConvertAll(point, entry => Math.Max(0, level - (largest - entry)));
    }
}
