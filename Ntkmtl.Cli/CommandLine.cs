using System.CommandLine;
using System.Globalization;
using Ntkmtl.Cli.Commands;
using Ntkmtl.Cli.Output;
using Ntkmtl.Distributed;
using Ntkmtl.Tables;
using Ntkmtl.Training;
using Ntkmtl.Training.Runs;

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
        using MpiJob? job = Join(terminal);
        if (job is null)
        {
            return Failed;
        }

        terminal = job.Rank == 0 ? terminal : new Terminal(TextWriter.Null, TextWriter.Null);
        try
        {
            return job.Together(() => NamingFlags(() => Invoke(args, terminal, job, cancellation)));
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested || job.RankCount > 1)
        {
            return Interrupted;
        }
        catch (Exception error) when (Explain(error, args) is var (code, message))
        {
            terminal.Note("error: " + message);
            return code;
        }
    }

    private static MpiJob? Join(Terminal terminal)
    {
        try
        {
            return MpiJob.Join();
        }
        catch (Exception error) when (error is DllNotFoundException or ArgumentException)
        {
            terminal.Note("error: " + error.Message);
            return null;
        }
    }

    /// <summary>Puts flags in the place of the settings that an error mentions, before its text goes to other ranks.</summary>
    private static int NamingFlags(Func<int> command)
    {
        try
        {
            return command();
        }
        catch (InputException error)
        {
            throw new InputException(error.Text.ToString(FlagNames.Of), error);
        }
        catch (TableException error)
        {
            throw new InputException(error.Text.ToString(TableFlagNames.Of), error);
        }
        catch (SaveException error)
        {
            throw new IOException(error.Text.ToString(FlagNames.Of), error);
        }
    }

    private static int Invoke(string[] args, Terminal terminal, MpiJob job, CancellationToken cancellation)
    {
        Command[] training =
        [
            DemoCommand.Create(terminal, job, cancellation),
            FitCommand.Create(terminal, job, cancellation),
            TrainCommand.Create(terminal, job, cancellation),
            CompareCommand.Create(terminal, job, cancellation),
        ];
        var root = new Command("ntkmtl", "Trains one network on several tasks, and compares the ways of balancing them.")
        {
            new System.CommandLine.Help.HelpOption(),
            new VersionOption(),
        };
        Command[] others =
        [
            PredictCommand.Create(terminal, cancellation),
            EvaluateCommand.Create(terminal, cancellation),
            ExportCommand.Create(terminal),
            InspectCommand.Create(terminal),
            MethodsCommand.Create(terminal),
        ];
        Array.ForEach([.. training, .. others], root.Add);

        // A column may be called @x, so there are no response files.
        ParseResult parsed =
            root.Parse(args.Length == 0 ? ["--help"] : args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parsed.Errors.Count > 0)
        {
            throw Misuse(parsed);
        }

        // Only training is shared among ranks. Any other command is rank 0's alone.
        int code = 0;
        if (job.Rank == 0 || training.Contains(parsed.CommandResult.Command))
        {
            code = parsed.Invoke(
                new() { Output = terminal.Output, Error = terminal.Error, EnableDefaultExceptionHandler = false });
        }

        // Only rank 0 can print, so it stays until no rank can fail any more.
        job.Agree("finished the command");
        return code;
    }

    private static InputException Misuse(ParseResult parsed)
    {
        Command command = parsed.CommandResult.Command;
        string fault = parsed.UnmatchedTokens is [var first, ..]
            ? $"'{first}' is not a known command, option or argument here."
            : parsed.Errors[0].Message;
        return new InputException($"{fault} See 'ntkmtl {(command.Parents.Any() ? command.Name + " " : "")}--help'.");
    }

    private static (int Code, string Message)? Explain(Exception error, string[] args) => error switch
    {
        // The runtime refuses a method that does not suit the model or the batch with the last two.
        InputException or ArgumentException or NotSupportedException => (BadInput, error.Message),
        ArithmeticException => (Failed, $"{error.Message} Training diverged: try a lower --learning-rate" +
            (args.Contains("--raw-targets") ? ", or leave out --raw-targets." : ".")),
        IOException or UnauthorizedAccessException or TimeoutException => (Failed, error.Message),
        OutOfMemoryException => (Failed, "Out of memory. Try a smaller --batch-size or --width."),
        System.Runtime.InteropServices.ExternalException when error.Message.Contains("allocate", StringComparison.Ordinal) =>
            (Failed, "Out of memory. Try a smaller --batch-size or --width."),
        _ => null,
    };
}
