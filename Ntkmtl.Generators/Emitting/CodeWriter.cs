using System.Text;

namespace Ntkmtl.Generators.Emitting;

/// <summary>Indented text, with the same line ends on every platform.</summary>
internal sealed class CodeWriter
{
    private readonly StringBuilder text = new();
    private int depth;
    private bool atBlockStart = true;

    public void Line(string line, int extraIndent = 0)
    {
        text.Append(' ', 4 * (depth + extraIndent)).Append(line).Append('\n');
        atBlockStart = false;
    }

    /// <summary>An empty line, except at the start of a block.</summary>
    public void Gap() => text.Append(atBlockStart ? "" : "\n");

    /// <summary>Starts a member, with its summary or, for null, its base's.</summary>
    public void Member(string? summary)
    {
        Gap();
        Line(summary is null ? "/// <inheritdoc/>" : $"/// <summary>{summary}</summary>");
    }

    /// <summary>
    /// Writes each item on a line of its own, indented, with separators between them and an ending after the last.
    /// </summary>
    public void Items(IEnumerable<string> items, string separator, string ending, int extraIndent = 1)
    {
        string[] all = [.. items];
        for (int i = 0; i < all.Length; i++)
        {
            Line(all[i] + (i < all.Length - 1 ? separator : ending), extraIndent);
        }
    }

    public void Open(string heading)
    {
        Line(heading);
        Open();
    }

    /// <summary>Opens the block of a heading that is written already.</summary>
    public void Open()
    {
        Line("{");
        depth++;
        atBlockStart = true;
    }

    public void Close()
    {
        depth--;
        Line("}");
    }

    public void Block(string heading, IEnumerable<string> statements)
    {
        Open(heading);
        Items(statements, "", "", extraIndent: 0);
        Close();
    }

    public override string ToString() => text.ToString();
}
