using System.Diagnostics.CodeAnalysis;
using Mono.Cecil;
using static System.Diagnostics.CodeAnalysis.DynamicallyAccessedMemberTypes;

namespace Ntkmtl.Build;

/// <summary>
/// TorchSharp finds a module's layers among its fields, and replaces parameters through its properties, without telling the
/// trimmer. In a native program it would find none. An attribute on the base class keeps them for every module, the user's too.
/// </summary>
internal static class ReflectedMembers
{
    private const string BaseClass = "TorchSharp.torch/nn/Module";

    public static void Keep(ModuleDefinition module)
    {
        TypeDefinition? baseClass = module.GetType(BaseClass);
        if (baseClass is null)
        {
            throw new NotSupportedException($"It has no class {BaseClass}.");
        }

        TypeReference attribute = module.CoreType(typeof(DynamicallyAccessedMembersAttribute));
        if (baseClass.CustomAttributes.Any(present => present.AttributeType.FullName == attribute.FullName))
        {
            return;
        }

        TypeReference kinds = module.CoreType(typeof(DynamicallyAccessedMemberTypes));
        kinds.IsValueType = true;
        var constructor = new MethodReference(".ctor", module.TypeSystem.Void, attribute) { HasThis = true };
        constructor.Parameters.Add(new ParameterDefinition(kinds));

        // The argument is written as bytes, since Cecil would otherwise have to find the framework to learn the enum's size.
        byte[] start = [1, 0], noNamedArguments = [0, 0];
        byte[] argument = BitConverter.GetBytes((int)(PublicFields | NonPublicFields | PublicProperties));
        baseClass.CustomAttributes.Add(new CustomAttribute(constructor, [.. start, .. argument, .. noNamedArguments]));
    }
}
