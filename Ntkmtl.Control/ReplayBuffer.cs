using System.Runtime.InteropServices;
using Ntkmtl.Models.Control;
using Ntkmtl.Training;

namespace Ntkmtl.Control;

/// <summary>One task's latest episodes. Whole episodes store each observation once, and can be left out whole.</summary>
internal sealed class ReplayBuffer(int observationSize, int actionSize, int capacity = ReplayBuffer.UsualCapacity)
{
    private const int UsualCapacity = 100_000;

    private readonly List<Episode> episodes = [];

    /// <summary>The transitions up to and including each episode.</summary>
    private readonly List<int> ends = [];

    public int Count => ends.Count == 0 ? 0 : ends[^1];

    public int ObservationSize => observationSize;

    public int ActionSize => actionSize;

    /// <summary>The numbers in a sampled row: observation, next observation, action, reward, and 0 if it was terminal.</summary>
    public int RowSize => (2 * observationSize) + actionSize + 2;

    /// <summary>What <see cref="Write"/> gives for a task after this many episodes of full length.</summary>
    public static double LargestBytes(ITaskEnvironment task, int episodes) =>
        Math.Min(episodes, Math.Max(1.0, (double)UsualCapacity / task.EpisodeLength))
        * (task.EpisodeLength + 2.0) * (task.ObservationSize + task.ActionSize + 1.0) * sizeof(float);

    public void Add(Episode episode)
    {
        episodes.Add(episode);
        ends.Add(Count + episode.Length);
        while (Count > capacity && episodes.Count > 1)
        {
            int dropped = episodes[0].Length;
            episodes.RemoveAt(0);
            ends.RemoveAt(0);
            foreach (ref int end in CollectionsMarshal.AsSpan(ends))
            {
                end -= dropped;
            }
        }
    }

    /// <summary>Fills the rows with transitions drawn uniformly, with replacement.</summary>
    public void Sample(RandomStream random, Span<float> rows)
    {
        for (; !rows.IsEmpty; rows = rows[RowSize..])
        {
            int transition = random.Next(Count), found = ends.BinarySearch(transition + 1), index = found < 0 ? ~found : found;
            Episode episode = episodes[index];
            int step = transition - (ends[index] - episode.Length);
            episode.Observations.AsSpan(step * observationSize, 2 * observationSize).CopyTo(rows);
            episode.Actions.AsSpan(step * actionSize, actionSize).CopyTo(rows[(2 * observationSize)..]);
            rows[RowSize - 2] = episode.Rewards[step];
            rows[RowSize - 1] = episode.Terminal && step == episode.Length - 1 ? 0 : 1;
        }
    }

    public void Write(BinaryWriter writer)
    {
        writer.Write(episodes.Count);
        foreach (Episode episode in episodes)
        {
            writer.Write(episode.Length);
            writer.Write(episode.Terminal);
            foreach (float[] numbers in (float[][])[episode.Observations, episode.Actions, episode.Rewards])
            {
                writer.Write(MemoryMarshal.AsBytes(numbers.AsSpan()));
            }
        }
    }

    /// <exception cref="InvalidDataException">The bytes are not what <see cref="Write"/> gives.</exception>
    public void Read(BinaryReader reader)
    {
        for (int left = BitConverter.ToInt32(Bytes(sizeof(int))); left > 0; left--)
        {
            long length = BitConverter.ToUInt32(Bytes(sizeof(int)));
            bool terminal = Bytes(1)[0] != 0;
            Add(new Episode(Floats((length + 1) * observationSize), Floats(length * actionSize), Floats(length), terminal));
        }

        float[] Floats(long count) => MemoryMarshal.Cast<byte, float>(Bytes(count * sizeof(float))).ToArray();

        byte[] Bytes(long count)
        {
            if (count > reader.BaseStream.Length - reader.BaseStream.Position)
            {
                throw new InvalidDataException("Its replay buffers are cut short.");
            }

            return reader.ReadBytes((int)count);
        }
    }
}
