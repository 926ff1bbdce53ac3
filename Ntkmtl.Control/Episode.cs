namespace Ntkmtl.Control;

/// <summary>A finished episode. It has one observation more than it has actions.</summary>
internal sealed record Episode(float[] Observations, float[] Actions, float[] Rewards, bool Terminal)
{
    public int Length => Rewards.Length;
}

/// <summary>How an episode went. One that <paramref name="Fault"/> cut short counts as failed, and is not learned from.</summary>
internal sealed record EpisodeResult(Episode Episode, bool Success, string? Fault)
{
    public double Return => Episode.Rewards.Sum(reward => (double)reward);
}
