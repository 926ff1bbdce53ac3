using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Reflection.PortableExecutable;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;
using Ntkmtl.Cli.Output;
using Ntkmtl.Control;
using Ntkmtl.Problems;
using Ntkmtl.Problems.Pictures;
using Ntkmtl.Tables;
using Ntkmtl.Training;

namespace Ntkmtl.Cli.Tests.Commands;

/// <summary>Only the tool knows a flag's name. The libraries mention settings, which the tool names.</summary>
public sealed partial class FlagNameTests : ToolTest
{
    private static readonly Type[] Settings =
        [typeof(RunSetting), typeof(TableSetting), typeof(ProblemSetting), typeof(PictureSetting), typeof(ControlSetting)];

    [Fact]
    public void No_source_file_outside_the_tool_holds_one_of_its_flags()
    {
        HashSet<string> flags = FlagsOfTool();
        string[] sources =
        [
            .. Directory.GetDirectories(Repository.Root, "Ntkmtl.*").Where(project => Path.GetFileName(project) != "Ntkmtl.Cli")
                .SelectMany(project => Directory.GetFiles(project, "*.cs", SearchOption.AllDirectories)),
        ];

        Assert.Contains(sources, file => Path.GetFileName(file) == "Trainer.cs");
        Assert.Empty(
            from file in sources
            from flag in FlagsIn(File.ReadAllText(file))
            where flags.Contains(flag)
            select $"{flag} in {file}");
    }

    [Fact]
    public void Every_setting_has_a_flag_that_the_tool_takes()
    {
        HashSet<string> flags = FlagsOfTool();

        Assert.All(
            Settings.SelectMany(type => Enum.GetValues(type).Cast<Enum>()),
            setting => Assert.Contains(FlagNames.Of(setting).Split(' ')[0], flags));
    }

    // A setting in an ordinary string, as when one piece of a sum lacks its $, would reach the user under its name in code.
    [Fact]
    public void No_setting_is_formatted_into_plain_text()
    {
        Type[] terms = [.. Settings, typeof(Operation)];
        MethodBase[] calls = [.. Settings.SelectMany(type => GenericCalls(type.Module))];
        bool TakesTerm(MethodBase call) => call.GetGenericArguments().Intersect(terms).Any();

        Assert.Contains(calls, call => call.DeclaringType == typeof(Message) && TakesTerm(call));
        Assert.DoesNotContain(calls, call => call.DeclaringType == typeof(DefaultInterpolatedStringHandler) && TakesTerm(call));
    }

    private static IEnumerable<MethodBase> GenericCalls(Module module)
    {
        using var file = new PEReader(File.OpenRead(module.FullyQualifiedName));
        int count = file.GetMetadataReader().GetTableRowCount(TableIndex.MethodSpec);
        foreach (int row in Enumerable.Range(1, count))
        {
            MethodBase? call;
            try
            {
                call = module.ResolveMethod(MetadataTokens.GetToken(MetadataTokens.MethodSpecificationHandle(row)));
            }
            catch (Exception error) when (error is ArgumentException or BadImageFormatException)
            {
                // The call's type arguments are those of a generic caller.
                continue;
            }

            yield return call!;
        }
    }

    private static HashSet<string> FlagsOfTool() =>
    [
        .. ((string[])["demo", "train", "compare", "predict", "methods"])
            .SelectMany(command => FlagsIn(Run(command, "--help").Succeeded().Output)),
    ];

    private static IEnumerable<string> FlagsIn(string text) => Flag().Matches(text).Select(match => match.Value);

    [GeneratedRegex(@"--[a-z]+(-[a-z]+)*")]
    private static partial Regex Flag();
}
