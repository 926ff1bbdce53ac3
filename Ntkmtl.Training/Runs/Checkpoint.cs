using System.IO.Compression;
using System.Security.Cryptography;
using System.Text.Json;
using Ntkmtl.Distributed;
using static TorchSharp.torch;

namespace Ntkmtl.Training.Runs;

/// <summary>A file in a checkpoint, and how to write it.</summary>
internal sealed record CheckpointPart(string Name, Action<Stream> Write);

/// <summary>
/// A run's whole state in one zip file, so that one rename replaces all of it. Its manifest gives the format and the
/// SHA-256 of every other part, and all are checked on opening.
/// </summary>
internal sealed class Checkpoint : IDisposable
{
    public const int Format = 1;
    public const string BestWeights = "best.safetensors";
    public const string LastWeights = "last.safetensors";
    public const string Optimizer = "optimizer.safetensors";
    public const string Weighter = "weighter.bin";
    private const string RunPart = "run.json";
    private const string ManifestPart = "manifest.json";
    private const int LargestManifest = 1 << 16;

    private readonly string path;
    private readonly ZipArchive archive;
    private readonly Manifest manifest;

    private Checkpoint(string path, ZipArchive archive)
    {
        (this.path, this.archive) = (path, archive);
        manifest = ReadManifest();
        foreach (var (name, digest) in manifest.Sha256)
        {
            using Stream part = Entry(name).Open();
            if (Convert.ToHexStringLower(SHA256.HashData(part)) != digest)
            {
                throw new InvalidDataException($"The checksum of {name} does not match.");
            }
        }

        RunRecord? run = JsonSerializer.Deserialize<RunRecord>(Read(RunPart), Json.Options);
        if (run is null)
        {
            throw new JsonException($"{RunPart} is empty.");
        }

        Run = run;
    }

    public RunRecord Run { get; }

    /// <exception cref="InputException">The file is damaged, or from a newer release.</exception>
    public static Checkpoint Open(string path)
    {
        var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.Read | FileShare.Delete);
        try
        {
            return new Checkpoint(path, new ZipArchive(file, ZipArchiveMode.Read));
        }
        catch (Exception error)
        {
            file.Dispose();
            if (error is InvalidDataException or JsonException or IOException or NotSupportedException or ArgumentException)
            {
                throw Damaged(path, error);
            }

            throw;
        }
    }

    /// <summary>Gives every rank the checkpoint that rank 0 has opened, if any, so that they need not share its disk.</summary>
    public static Checkpoint? Share(Checkpoint? opened, MpiJob job)
    {
        byte[] bytes = job.Broadcast(opened is null || job.RankCount == 1 ? [] : File.ReadAllBytes(opened.path));
        if (opened is not null || bytes.Length == 0)
        {
            return opened;
        }

        return new Checkpoint("rank 0", new ZipArchive(new MemoryStream(bytes)));
    }

    public static void Write(Stream file, RunRecord run, byte[] last, byte[]? best, IEnumerable<CheckpointPart> state)
    {
        using var archive = new ZipArchive(file, ZipArchiveMode.Create, leaveOpen: true);
        Dictionary<string, string> digests = [];
        Add(RunPart, part => JsonSerializer.Serialize(part, run, Json.Options));
        Add(LastWeights, part => part.Write(last));
        foreach (var (name, write) in state)
        {
            Add(name, write);
        }

        if (best is not null)
        {
            Add(BestWeights, part => part.Write(best));
        }

        Add(ManifestPart, part => JsonSerializer.Serialize(part, new Manifest(Format, digests), Json.Options));

        void Add(string name, Action<Stream> write)
        {
            using var hash = SHA256.Create();
            ZipArchiveEntry entry = archive.CreateEntry(name, CompressionLevel.NoCompression);
            using (var part = new CryptoStream(entry.Open(), hash, CryptoStreamMode.Write))
            {
                write(part);
            }

            digests[name] = Convert.ToHexStringLower(hash.Hash!);
        }
    }

    public byte[] Read(string name)
    {
        if (!manifest.Sha256.ContainsKey(name))
        {
            throw Damaged(path, Missing(name));
        }

        return Bytes(name, Array.MaxLength);
    }

    /// <summary>Puts the last weights into a model made for the same run, and lets the caller read the other parts.</summary>
    public void Restore(nn.Module module, Action<Func<string, byte[]>> restoreParts) => Checked(() =>
    {
        Weights.Load(module, Read(LastWeights));
        restoreParts(Read);
    });

    /// <summary>Puts the weights of the epoch that validation picked into a model.</summary>
    public void LoadBest(nn.Module module) => Checked(() => Weights.Load(module, Read(BestWeights)));

    public void Dispose() => archive.Dispose();

    private static InputException Damaged(string path, Exception cause) => new(
        $"{path}: the checkpoint is damaged. {cause.Message} " +
        $"Restore it from a copy, or train again with another {RunSetting.Folder}.",
        cause);

    private static InvalidDataException Missing(string name) => new($"It has no {name}.");

    private void Checked(Action load)
    {
        try
        {
            load();
        }
        catch (InvalidDataException error)
        {
            throw Damaged(path, error);
        }
    }

    private Manifest ReadManifest()
    {
        // The format is read alone first, because a later one may lay out the rest differently.
        byte[] bytes = Bytes(ManifestPart, LargestManifest);
        return JsonSerializer.Deserialize<Versioned>(bytes, Json.Options)?.Format switch
        {
            Format => JsonSerializer.Deserialize<Manifest>(bytes, Json.Options)!,
            > Format and int newer => throw new InputException(
                $"{path}: the checkpoint has format {newer}, newer than this release's format {Format}. Upgrade ntkmtl."),
            _ => throw new InvalidDataException("Its manifest names no format."),
        };
    }

    private ZipArchiveEntry Entry(string name) => archive.GetEntry(name) ?? throw Missing(name);

    private byte[] Bytes(string name, int largest)
    {
        ZipArchiveEntry entry = Entry(name);
        if (entry.Length > largest)
        {
            throw new InvalidDataException($"Its {name} is too large.");
        }

        // Grown as it is read, so that a damaged length allocates nothing.
        using var bytes = new MemoryStream();
        using Stream part = entry.Open();
        part.CopyTo(bytes);
        return bytes.ToArray();
    }

    private sealed record Versioned(int Format);

    private sealed record Manifest(int Format, IReadOnlyDictionary<string, string> Sha256);
}
