using Ntkmtl.Training;

namespace Ntkmtl.Problems.Pictures;

/// <summary>Something that was inferred about pictures, or a warning, as one line for the user.</summary>
internal sealed record PictureNote(Message Text, bool IsWarning = false);
