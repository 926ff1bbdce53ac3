using System.Runtime.InteropServices;
using System.Security.Cryptography;
using Ntkmtl.Models.Molecules;
using Ntkmtl.Training;
using Ntkmtl.Training.Metrics;
using Ntkmtl.Training.Runs;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Benchmarks.Qm9;

/// <summary>QM9 split by one seed. Targets are not standardised, and errors in energies are given in meV.</summary>
internal sealed class Qm9Problem(Qm9Data data, BenchmarkRequest request, long seed)
    : BenchmarkProblem(request, Paper, Digest(data))
{
    private const int FewestMolecules = 7;
    private const double MeVPerEV = 1000;

    private static readonly PaperProtocol Paper = new(
        [110_831, 10_000, 10_000],
        new(Epochs: 300, BatchSize: 60, LearningRate: 1e-3)
        {
            Schedule = new(ScheduleKind.Plateau, Factor: 0.7, Epochs: 10, Floor: 1e-5),
        },
        [[0.060], [0.156], [60.54], [51.22], [0.419], [3.08], [39.3], [42.9], [41.7], [43.1], [0.061]]);

    private readonly Molecule[][] splits = Divide(data.Molecules, request, seed);

    public override string Kind => "qm9";

    public override IReadOnlyList<TaskInfo> Tasks { get; } =
        [.. Qm9Targets.Names.Select(name => new TaskInfo(name, [MeanAbsoluteError.Metric]))];

    public override int Count(Split split) => splits[(int)split].Length;

    public override ITaskModel CreateModel(IReadOnlyList<int> tasks) =>
        TaskModel.Of<MoleculeBatch, Mpnn.Targets>(
            new Mpnn([.. tasks.Select(task => Tasks[task].Name)], Width), MoleculeBatch.From);

    public override IMetricAccumulator Measure(int task) => new MeanAbsoluteError(Qm9Targets.IsEnergy(task) ? MeVPerEV : 1);

    public override Batch Load(Split split, ReadOnlySpan<int> rows, RandomStream? augmentation)
    {
        Molecule[] molecules = Array.ConvertAll(rows.ToArray(), row => splits[(int)split][row]);
        return new Batch(
            MoleculeGraphs.Batch(molecules).ToList(),
            [.. Tasks.Select((_, task) => tensor(Array.ConvertAll(molecules, molecule => molecule.Targets[task])))]);
    }

    private static Molecule[][] Divide(IReadOnlyList<Molecule> all, BenchmarkRequest request, long seed)
    {
        int used = request.Used(all.Count), held = (int)Math.Round((double)used * Paper.Counts[^1] / Paper.Counts.Sum());
        if (used < FewestMolecules)
        {
            throw new InputException($"{request.Path}: {used} molecules are too few to split. Use {FewestMolecules} or more.");
        }

        Molecule[] drawn = [.. new RandomStream(seed, Draw.Split).Permutation(all.Count).Take(used).Select(index => all[index])];
        return [drawn[(2 * held)..], drawn[held..(2 * held)], drawn[..held]];
    }

    private static string Digest(Qm9Data data)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        foreach (Molecule molecule in data.Molecules)
        {
            float[] atoms = [.. molecule.Atoms.SelectMany(atom =>
                (float[])[(float)atom.Element, atom.Position.X, atom.Position.Y, atom.Position.Z])];
            hash.AppendData(MemoryMarshal.AsBytes<float>([.. atoms, .. molecule.Targets]));
            hash.AppendData(MemoryMarshal.AsBytes<Bond>(molecule.Bonds));
        }

        return Convert.ToHexStringLower(hash.GetHashAndReset());
    }
}
