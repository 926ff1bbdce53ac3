using Mono.Cecil;
using Mono.Cecil.Cil;

namespace Ntkmtl.Build;

/// <summary>
/// Recognises handles: values that point to native memory. The object that a handle is read from is its owner, and the owner's
/// finalizer may free that memory.
/// </summary>
internal static class Handles
{
    /// <summary>Whether the instruction takes an object from the top of the stack, and gives a handle of that object.</summary>
    public static bool IsRead(Instruction instruction) => instruction.Operand switch
    {
        FieldReference field when instruction.OpCode.Code is Code.Ldfld or Code.Ldflda =>
            IsOwnClass(field.DeclaringType) && Contains(field.FieldType),
        MethodReference method when instruction.OpCode.Code is Code.Call or Code.Callvirt =>
            IsOwnClass(method.DeclaringType) && IsAccessor(method),
        _ => false,
    };

    /// <summary>Whether a call of the method counts as a read, so that the caller keeps the method's object alive.</summary>
    public static bool IsAccessor(MethodReference method) =>
        method.HasThis && !method.HasParameters && Contains(method.ReturnType);

    /// <summary>Whether the method can give handles to its caller.</summary>
    public static bool CanLeave(MethodReference method) =>
        Contains(method.ReturnType)
        || method.Parameters.Any(parameter => IsWritable(parameter) && Contains(parameter.ParameterType));

    public static bool IsOwn(TypeReference type) => type is not ArrayType && type.GetElementType() is TypeDefinition;

    private static bool IsWritable(ParameterDefinition parameter) =>
        parameter.ParameterType is ByReferenceType or ArrayType or GenericInstanceType { IsValueType: false };

    private static bool IsOwnClass(TypeReference type) => IsOwn(type) && !type.Resolve().IsValueType;

    private static bool Contains(TypeReference type) => type switch
    {
        { MetadataType: MetadataType.IntPtr or MetadataType.Pointer } => true,
        GenericInstanceType { Name: "Span`1" or "ReadOnlySpan`1" } span when span.GenericArguments[0].Name == "Byte" => true,
        GenericInstanceType generic => generic.GenericArguments.Any(Contains),
        TypeSpecification arrayOrReference => Contains(arrayOrReference.ElementType),
        TypeDefinition { IsValueType: true } structure =>
            structure.Fields.Any(field => !field.IsStatic && Contains(field.FieldType)),
        TypeDefinition { BaseType.Name: "SafeHandle" } => true,
        _ => false,
    };
}
