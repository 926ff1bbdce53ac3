using System.Globalization;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Ntkmtl.Declarations;

namespace Ntkmtl.Generators.Model;

/// <summary>Writes symbols and constants as C# that means the same wherever it stands.</summary>
internal static class CSharpText
{
    public const string Tensor = "global::TorchSharp.torch.Tensor";

    private static readonly SymbolDisplayFormat TypeFormat =
        SymbolDisplayFormat.FullyQualifiedFormat.AddMiscellaneousOptions(
            SymbolDisplayMiscellaneousOptions.IncludeNullableReferenceTypeModifier);

    public static string Type(ITypeSymbol type) => type.ToDisplayString(TypeFormat);

    public static string Identifier(string name) =>
        SyntaxFacts.GetKeywordKind(name) == SyntaxKind.None && SyntaxFacts.GetContextualKeywordKind(name) == SyntaxKind.None
            ? name : "@" + name;

    public static string Reference(ISymbol member) =>
        $"{(member.IsStatic ? Type(member.ContainingType) : "this")}.{Identifier(member.Name)}";

    /// <summary>A reference that takes the member as assigned. One that may be null is checked on the first step.</summary>
    public static string Value(ISymbol member) =>
        Reference(member) + (member.ValueType()?.NullableAnnotation == NullableAnnotation.Annotated ? "!" : "");

    public static string Literal(string text) => SymbolDisplay.FormatLiteral(text, quote: true);

    public static string Literal(TypedConstant constant) => constant.Kind == TypedConstantKind.Array
        ? $"[{string.Join(", ", constant.Values.Select(Literal))}]"
        : constant.Value switch
        {
            string text => Literal(text),
            bool flag => flag ? "true" : "false",
            double number => number.ToString("R", CultureInfo.InvariantCulture),
            int or long => Convert.ToString(constant.Value, CultureInfo.InvariantCulture),
            _ => "null",
        };
}
