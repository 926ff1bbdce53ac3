namespace Ntkmtl.Runtime.Tests;

/// <summary>The catalog, as data for the tests that hold for every method.</summary>
internal sealed class EveryMethod : TheoryData<string>
{
    public EveryMethod() => AddRange([.. Names]);

    public static IEnumerable<string> Names => TaskWeighter.Methods.Select(method => method.Name);

    public static IEnumerable<string> With(string option) =>
        TaskWeighter.Methods.Where(method => method.Options.Any(each => each.Name == option)).Select(method => method.Name);
}

/// <summary>Every method, and again with the options that take another path through the library.</summary>
internal sealed class EveryVariant : TheoryData<string>
{
    public EveryVariant() => AddRange(
    [
        .. EveryMethod.Names,
        .. EveryMethod.With("every")
            .Select(method => method + ":every=3" + (EveryMethod.With("on").Contains(method) ? ",on=representation" : "")),
        "ntkmtl:smoothing=0.5",
        "nash-mtl:smoothing=0.5",
    ]);
}

/// <summary>Every method, with an annotated model and with hand-written losses.</summary>
internal sealed class EveryRoute : TheoryData<string, bool>
{
    public EveryRoute()
    {
        foreach (string method in EveryMethod.Names)
        {
            Add(method, false);
            Add(method, true);
        }
    }
}
