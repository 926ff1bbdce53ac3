using Ntkmtl.Generators.Model;

namespace Ntkmtl.Generators.Emitting;

/// <summary>Writes what makes TorchSharp see the model's members, under their own names.</summary>
internal static class RegistrationEmitter
{
    private const string Module = "global::TorchSharp.torch.nn.Module";
    private const string Sequence = "global::System.Collections.Generic.IEnumerable";
    private const string Names = ModelEmitter.Services + ".ComponentNames";

    /// <summary>Every other way to a module's components goes through one of these.</summary>
    private static readonly (string Signature, string Call)[] ComponentLists =
    [
        ($"{Sequence}<(string name, global::TorchSharp.Modules.Parameter parameter)> named_parameters(bool recurse = true)",
            "named_parameters(recurse)"),
        ($"{Sequence}<(string name, {CSharpText.Tensor} buffer)> " +
            "named_buffers(bool recurse = true, bool include_nonpersistent = true)",
            "named_buffers(recurse, include_nonpersistent)"),
        ($"{Sequence}<(string name, {Module} module)> named_children()", "named_children()"),
        ($"{Sequence}<(string name, {Module} module)> named_modules()", "named_modules()"),
        ("global::TorchSharp.Modules.Parameter? get_parameter(string target)", "get_parameter(target)"),
        ("bool has_parameter(string target)", "has_parameter(target)"),
        ($"{Module} apply(global::System.Action<{Module}> fn)", "apply(fn)"),
    ];

    public static IEnumerable<string> ComponentListNames => ComponentLists.Select(list => NameIn(list.Call));

    public static void Emit(CodeWriter code, RegistrationSpec registration)
    {
        if (registration.Constructor is { } heading)
        {
            code.Member("Creates the model.");
            code.Block(heading, registration.OnFirstUse ? [] : ["RegisterComponents();"]);
        }

        foreach (var (signature, call) in ComponentLists
            .Where(list => registration.OnFirstUse && !registration.Overridden.Contains(NameIn(list.Call))))
        {
            code.Member(null);
            code.Block("public override " + signature, ["RegisterComponents();", $"return base.{call};"]);
        }

        string[] Rename(string how, string components, EquatableArray<string> properties) =>
            properties.Count == 0 ? []
                : [$"{Names}.{how}({components}, {string.Join(", ", properties.Select(CSharpText.Literal))});"];
        string[] nameModules = Rename("UsePropertyNames", "_internal_submodules", registration.ModuleProperties);
        string[] nameParameters = Rename("UsePropertyNames", "_internal_params", registration.ParameterProperties);
        if (nameModules.Length + nameParameters.Length > 0)
        {
            code.Member(null);
            code.Block("protected override void RegisterComponents()",
                ["base.RegisterComponents();", .. nameModules, .. nameParameters]);
        }

        if (nameParameters.Length > 0)
        {
            code.Member(null);
            code.Open("protected override void _toEpilog(global::TorchSharp.torch.ScalarType? dtype, " +
                "global::TorchSharp.torch.Device? device, bool non_blocking)");
            code.Line("RegisterComponents();");
            code.Line(Rename("UseFieldNames", "_internal_params", registration.ParameterProperties)[0]);
            code.Block("try", ["base._toEpilog(dtype, device, non_blocking);"]);
            code.Block("finally", nameParameters);
            code.Close();
        }
    }

    private static string NameIn(string call) => call.Substring(0, call.IndexOf('('));
}
