using System.CommandLine;
using System.Globalization;
using Ntkmtl.Cli.Commands;
using Ntkmtl.Cli.Output;
using Ntkmtl.Experiments;

namespace Ntkmtl.Cli;

/// <summary>Parses the arguments, runs a command, and turns whatever stops it into one line and an exit code.</summary>
internal static class CommandLine
{
    public const int Failed = 1;
    public const int BadInput = 2;
    public const int Interrupted = 130;

    public static int Run(string[] args, Terminal terminal, CancellationToken cancellation = default)
    {
        // Numbers are read and written the same way in every locale.
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        var root = new Command("ntkmtl", "Trains one network on several tasks, and compares the ways of balancing them.")
        {
            DemoCommand.Create(terminal, cancellation),
            TrainCommand.Create(terminal, cancellation),
            CompareCommand.Create(terminal, cancellation),
            PredictCommand.Create(terminal, cancellation),
            MethodsCommand.Create(terminal),
            new System.CommandLine.Help.HelpOption(),
            new VersionOption(),
        };

        // A column may be called @x, so there are no response files.
        ParseResult parsed =
            root.Parse(args.Length == 0 ? ["--help"] : args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        try
        {
            return parsed.Errors.Count > 0 ? throw Misuse(parsed)
                : parsed.Invoke(
                    new() { Output = terminal.Output, Error = terminal.Error, EnableDefaultExceptionHandler = false });
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            return Interrupted;
        }
        catch (Exception error) when (Explain(error) is var (code, message))
        {
            terminal.Note("error: " + message);
            return code;
        }
    }

    private static InputException Misuse(ParseResult parsed)
    {
        Command command = parsed.CommandResult.Command;
        string problem = parsed.UnmatchedTokens is [var first, ..]
            ? $"'{first}' is not a known command, option or argument here."
            : parsed.Errors[0].Message;
        return new InputException($"{problem} See 'ntkmtl {(command.Parents.Any() ? command.Name + " " : "")}--help'.");
    }

    private static (int Code, string Message)? Explain(Exception error) => error switch
    {
        // The runtime refuses a method that does not suit the model or the batch with these two.
        InputException or ArgumentException or NotSupportedException => (BadInput, error.Message),
        ArithmeticException =>
            (Failed, $"{error.Message} Training diverged: try a lower --learning-rate, or leave out --raw-targets."),
        IOException or UnauthorizedAccessException => (Failed, error.Message),
        OutOfMemoryException => (Failed, "Out of memory. Try a smaller --batch-size or --width."),
        System.Runtime.InteropServices.ExternalException when error.Message.Contains("allocate", StringComparison.Ordinal) =>
            (Failed, "Out of memory. Try a smaller --batch-size or --width."),
        _ => null,
    };
}
