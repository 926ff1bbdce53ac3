using System.Text;

namespace Ntkmtl.Cli.Output;

/// <summary>A standard stream that may be closed or full. It is opened at the first write, which is where that shows.</summary>
internal sealed class StandardWriter(Func<TextWriter> open, Action<Exception> onFault) : TextWriter
{
    public override Encoding Encoding => Encoding.UTF8;

    /// <summary>Results that cannot be written are an error.</summary>
    public static StandardWriter ForResults() => new(
        () => Console.Out,
        error => throw new IOException($"Standard output cannot be written: {error.GetBaseException().Message}.", error));

    /// <summary>Notes that cannot be written are no reason to lose a run.</summary>
    public static StandardWriter ForNotes() => new(() => Console.Error, _ => { });

    public override void Write(char value) => Write(value.ToString());

    public override void Write(char[] buffer, int index, int count) => Write(new string(buffer, index, count));

    public override void WriteLine(string? value) => Write(value + NewLine);

    public override void Write(string? value)
    {
        try
        {
            open().Write(value);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            onFault(error);
        }
    }
}
