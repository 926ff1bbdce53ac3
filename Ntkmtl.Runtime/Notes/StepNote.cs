namespace Ntkmtl;

/// <summary>Something that should be known about a step. Tell notes apart by their kind, since the text may change.</summary>
/// <param name="Kind">What it is about.</param>
/// <param name="Text">One or more sentences for a person.</param>
public sealed record StepNote(NoteKind Kind, string Text);
