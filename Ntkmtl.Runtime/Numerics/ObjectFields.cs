using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using System.Runtime.CompilerServices;

namespace Ntkmtl.Numerics;

/// <summary>The fields that a user's classes declare. Reading fields, not properties, runs none of the user's code.</summary>
internal static class ObjectFields
{
    private const BindingFlags Declared =
        BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;

    private static readonly ConditionalWeakTable<Type, FieldInfo[]> Known = [];

    /// <summary>The object's fields, without those that it inherits from TorchSharp or from this library.</summary>
    public static FieldInfo[] Of(object owner) => Known.GetValue(owner.GetType(), Find);

    /// <summary>The compiler writes <c>&lt;Name&gt;</c> and a suffix for a property or a constructor's parameter.</summary>
    public static string NameInSource(FieldInfo field) =>
        field.Name.StartsWith('<') ? field.Name[1..field.Name.IndexOf('>', StringComparison.Ordinal)] : field.Name;

    [UnconditionalSuppressMessage("Trimming", "IL2070", Justification = "A field that no code uses holds nothing of interest.")]
    [UnconditionalSuppressMessage("Trimming", "IL2075", Justification = "A field that no code uses holds nothing of interest.")]
    private static FieldInfo[] Find(Type type)
    {
        List<FieldInfo> fields = [];
        for (Type? level = type; level is not null && !IsLibraryType(level); level = level.BaseType)
        {
            fields.AddRange(level.GetFields(Declared));
        }

        return [.. fields];
    }

    private static bool IsLibraryType(Type type) =>
        type.Assembly == typeof(nn.Module).Assembly || (type.Assembly == typeof(ObjectFields).Assembly && !IsLayer(type));

    /// <summary>A finished layer of ours is a part of the user's model like any other.</summary>
    private static bool IsLayer(Type type) => type.IsSealed && type.IsSubclassOf(typeof(nn.Module));
}
