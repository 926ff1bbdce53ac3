using System.CommandLine;
using Ntkmtl.Cli.Output;
using Ntkmtl.Training.Runs;

namespace Ntkmtl.Cli.Commands;

internal static class MethodsCommand
{
    public static Command Create(Terminal terminal)
    {
        var json = Flags.Switch("--json", "Print the list as JSON.");
        var command = new Command("methods", "List the methods with their options, cost and paper.") { json };
        command.SetAction(parsed =>
        {
            if (parsed.GetValue(json))
            {
                terminal.Output.WriteLine(Json.Text(new { TaskWeighter.Methods }));
            }
            else
            {
                Print(terminal, TaskWeighter.Methods);
            }
        });
        return command;
    }

    private static void Print(Terminal terminal, IReadOnlyList<MethodDescription> methods)
    {
        OptionDescription[] common =
            [.. methods[0].Options.Where(option => methods.All(method => method.Options.Contains(option)))];
        foreach (MethodDescription method in methods)
        {
            terminal.Line($"{method.Name}: {method.Summary}");
            terminal.Line($"  cost:  {method.Cost}");
            terminal.Line($"  paper: {method.Paper}");
            PrintOptions(method.Options.Except(common));
        }

        terminal.Line("Every method also takes:");
        PrintOptions(common);
        terminal.Line(
            "Defaults are shown, and k is the number of tasks. Write a method as name or name:option=value,option=value.");

        void PrintOptions(IEnumerable<OptionDescription> options)
        {
            foreach (OptionDescription option in options)
            {
                terminal.Line(
                    $"    {(option.Default is null ? option.Name : $"{option.Name}={option.Default}"),-22} {option.Help}");
            }

            terminal.Line();
        }
    }
}
