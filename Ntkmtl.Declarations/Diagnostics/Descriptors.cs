using Microsoft.CodeAnalysis;

namespace Ntkmtl.Declarations;

/// <summary>Every diagnostic. Each has a section in docs/diagnostics.md and a row in the AnalyzerReleases files.</summary>
internal static class Descriptors
{
    /// <summary>The page's place in the repository and in the package.</summary>
    private const string HelpPage = "docs/diagnostics.md";

    public static readonly DiagnosticDescriptor NotPartial = Fatal(
        "NTK001", "A model must be partial",
        "'{0}' is or contains a multi-task model, so code is generated into it; add the 'partial' modifier");

    public static readonly DiagnosticDescriptor NotAClass = Fatal(
        "NTK002", "A model must be an ordinary class",
        "'{0}' is {1}, so it cannot be a multi-task model; move its labelled members to an ordinary partial class");

    public static readonly DiagnosticDescriptor WrongBaseClass = Fatal(
        "NTK003", "A model's base class must be a TorchSharp module",
        "'{0}' cannot be a model with this base class: {1}");

    public static readonly DiagnosticDescriptor NoTrunk = Fatal(
        "NTK004", "A model needs a trunk",
        "'{0}' has no trunk; label the modules that all tasks share [SharedTrunk]");

    public static readonly DiagnosticDescriptor NoHead = Fatal(
        "NTK005", "A model needs a head or an objective",
        "'{0}' has no task; label each task's module [TaskHead], with its loss, or a method that returns a loss [Objective]");

    public static readonly DiagnosticDescriptor ConflictingLabels = Fatal(
        "NTK006", "A member has two labels",
        "'{0}' has labels of different kinds; keep one of them");

    public static readonly DiagnosticDescriptor StaticMember = Fatal(
        "NTK007", "A labelled member is static",
        "'{0}' is static, and TorchSharp trains instance members only; remove 'static'");

    public static readonly DiagnosticDescriptor NotAComponent = Fatal(
        "NTK008", "A labelled member is not a module or parameter",
        "'{0}' has the type '{1}', which TorchSharp does not train; make it a module, a Parameter, a ModuleList or a " +
        "ModuleDict, or remove the label");

    public static readonly DiagnosticDescriptor Inaccessible = Fatal(
        "NTK009", "Generated code cannot reach a member or type",
        "Generated code cannot use '{0}': {1}");

    public static readonly DiagnosticDescriptor TrunkNeedsMethod = Fatal(
        "NTK010", "The trunk needs a method that wires it",
        "With '{0}', the trunk is not one module that returns the representation; add a [SharedTrunk] method that takes the" +
        " input and returns it");

    public static readonly DiagnosticDescriptor WrongTrunkMethod = Fatal(
        "NTK011", "The trunk's method has the wrong signature",
        "The [SharedTrunk] method '{0}' must {1}");

    public static readonly DiagnosticDescriptor WrongHead = Fatal(
        "NTK012", "A head cannot be called on the representation",
        "The head '{0}' must {1}");

    public static readonly DiagnosticDescriptor UnknownHead = Fatal(
        "NTK013", "A head part names no head",
        "'{0}' is a part of '{1}', which is not a head; give the name of a member labelled [TaskHead] or [Objective]");

    public static readonly DiagnosticDescriptor LossMethodMissing = Fatal(
        "NTK014", "A loss method is missing",
        "The head '{0}' names a loss method that the model lacks; add '{1}', which takes the output and the target, or " +
        "correct the name");

    public static readonly DiagnosticDescriptor LossMethodSignature = Fatal(
        "NTK015", "A loss method has the wrong signature",
        "The loss of the head '{0}' must be declared as '{1}', optionally with more tensors and then 'int column'");

    public static readonly DiagnosticDescriptor WrongOption = Fatal(
        "NTK016", "An option of a task is wrong",
        "On '{0}', {1}");

    public static readonly DiagnosticDescriptor NameClash = Fatal(
        "NTK017", "Names clash",
        "'{0}' clashes with {1}; rename it, or give a task another Name");

    public static readonly DiagnosticDescriptor Unlabelled = Warning(
        "NTK018", "A module or parameter has no label",
        "'{0}' has no label, so it would never be trained; label it [SharedTrunk], [TaskHead], [HeadPart] or [OutsideSplit]");

    public static readonly DiagnosticDescriptor PlainCollection = Warning(
        "NTK019", "TorchSharp does not look inside this collection",
        "TorchSharp does not look inside '{0}', so its elements would never be trained, saved or moved; make it a {1} and " +
        "label it");

    public static readonly DiagnosticDescriptor HeadMemberInTrunk = Warning(
        "NTK020", "The trunk uses a head's member",
        "'{0}' belongs to {1} but the trunk uses it, which takes the slower general route; label it [SharedTrunk], or use it " +
        "in its head only");

    public static readonly DiagnosticDescriptor TrunkMemberInHead = Warning(
        "NTK021", "A head uses a member of the trunk",
        "'{0}' belongs to {1} but the head '{2}' uses it, which takes the slower general route; for the fast one, run it in " +
        "the trunk, return its tensor with the others, and let the head take the trunk's whole result");

    public static readonly DiagnosticDescriptor SharedInstance = Error(
        "NTK022", "One module is assigned to two owners",
        "'{0}' and '{1}' both hold '{2}', but a parameter has one owner; create a module for each");

    public static readonly DiagnosticDescriptor UnusedMember = Warning(
        "NTK023", "A labelled member is never used",
        "'{0}' belongs to {1}, which never uses it, so it gets no gradient; use it there, remove it or label it " +
        "[OutsideSplit]");

    public static readonly DiagnosticDescriptor Detached = Warning(
        "NTK024", "The representation is detached",
        "'{0}' cuts the representation off from the trunk's parameters, so no gradient reaches them this way; remove '{1}'");

    public static readonly DiagnosticDescriptor NotRegistered = Error(
        "NTK025", "A constructor does not register the members",
        "This constructor of '{0}' never registers its members, so no optimiser would see them; end it with " +
        "RegisterComponents()");

    public static readonly DiagnosticDescriptor AssignedAfterRegistration = Error(
        "NTK026", "A member is set after registration",
        "'{0}' is set after RegisterComponents(), which runs only once, so no optimiser would see it; call " +
        "RegisterComponents() last");

    public static readonly DiagnosticDescriptor WidthMismatch = Error(
        "NTK027", "A head's input width is not the trunk's output width",
        "The head '{0}' takes a width of {1} but the trunk gives {2}; make them equal");

    public static readonly DiagnosticDescriptor RedundantActivation = Warning(
        "NTK028", "The loss already applies this activation",
        "The head '{0}' ends in {1}, which {2} applies again; remove it so that the head returns logits");

    public static readonly DiagnosticDescriptor MisspelledMethod = Warning(
        "NTK029", "A method's name is misspelled",
        "There is no method '{0}'; did you mean '{1}'?");

    public static readonly DiagnosticDescriptor LanguageTooOld = Fatal(
        "NTK030", "The C# version is too old",
        "The code generated for '{0}' needs C# 12, but the project uses C# {1}; raise or remove LangVersion");

    public static readonly DiagnosticDescriptor GeneratedTypeInModel = Warning(
        "NTK031", "A model depends on another generator's output",
        "'{0}' is declared with something that another source generator makes, which generators cannot see, so its methods " +
        "only throw; declare that in source or in another project");

    public static readonly DiagnosticDescriptor WrongObjective = Fatal(
        "NTK032", "An objective has the wrong signature",
        "The objective '{0}' must {1}");

    public static readonly DiagnosticDescriptor UnnamedLoss = Fatal(
        "NTK033", "Several tasks on one head need names",
        "'{0}' has several [TaskHead] labels, and each is a task of its own; give each a Name");

    public static readonly DiagnosticDescriptor UnreadOutput = Warning(
        "NTK034", "No objective reads an output without a loss",
        "The head '{0}' has no loss and no objective takes Outputs, so no task trains it; give it a loss, or add an " +
        "[Objective] that reads it");

    public static readonly DiagnosticDescriptor BorrowedMember = Info(
        "NTK035", "A head uses another head's member",
        "'{0}' belongs to {1} but the head '{2}' uses it too, so both tasks train it; if that is not meant, give that " +
        "head a module of its own");

    public static readonly DiagnosticDescriptor TensorInField = Info(
        "NTK036", "A head reads a tensor that the trunk left in a field",
        "The head '{1}' reads '{0}', which the trunk sets, and that takes the slower general route; for the fast one, return " +
        "the tensor from the trunk with the others, and let the head take the trunk's whole result");

    public static readonly DiagnosticDescriptor RawGradient = Info(
        "NTK037", "A model calls autograd.grad",
        "autograd.grad ends the process if the output does not depend on the input; Derivative.Of(output, input) is the " +
        "gradient of the output's sum, and throws instead");

    /// <summary>The model has no working code, so silencing the diagnostic would only move the failure to run time.</summary>
    private static DiagnosticDescriptor Fatal(string id, string title, string message) =>
        new(id, title, message, "Ntkmtl", DiagnosticSeverity.Error, true, null, Help(id),
            WellKnownDiagnosticTags.NotConfigurable);

    private static DiagnosticDescriptor Error(string id, string title, string message) =>
        new(id, title, message, "Ntkmtl", DiagnosticSeverity.Error, true, null, Help(id));

    private static DiagnosticDescriptor Warning(string id, string title, string message) =>
        new(id, title, message, "Ntkmtl", DiagnosticSeverity.Warning, true, null, Help(id));

    private static DiagnosticDescriptor Info(string id, string title, string message) =>
        new(id, title, message, "Ntkmtl", DiagnosticSeverity.Info, true, null, Help(id));

    private static string Help(string id) => $"{HelpPage}#{id.ToLowerInvariant()}";
}
