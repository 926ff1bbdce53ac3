namespace Ntkmtl.Differentiation;

internal static class ParameterIdentity
{
    /// <summary>For each parameter, the index of the first that is the same native tensor.</summary>
    /// <remarks>Two wrappers of one tensor have different handles, but a gradient set through one shows through both.</remarks>
    public static int[] FirstUses(Parameter[] parameters)
    {
        using var scope = NewDisposeScope();
        using var ledger = new GradientLedger(parameters);
        int[] firstUses = new int[parameters.Length];
        for (int i = 0; i < parameters.Length; i++)
        {
            Tensor? mark = parameters[i].grad;
            firstUses[i] = mark is null ? i : (int)mark.numel();
            if (mark is null)
            {
                parameters[i].grad = empty(1).expand(i);
            }
        }

        return firstUses;
    }
}
