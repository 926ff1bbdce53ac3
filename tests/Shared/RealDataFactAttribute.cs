namespace Ntkmtl.Testing;

/// <summary>A test that is reported as skipped where its data set is absent.</summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class RealDataFactAttribute : FactAttribute
{
    public RealDataFactAttribute(string relativePath)
    {
        RelativePath = relativePath;
        if (!Path.Exists(Repository.Data(relativePath)))
        {
            Skip = $"Needs {relativePath}. Set NTKMTL_DATA to the folder that holds it.";
        }
    }

    public string RelativePath { get; }
}
