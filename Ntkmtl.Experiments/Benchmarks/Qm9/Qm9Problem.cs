using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text.Json.Nodes;
using Ntkmtl.Experiments.Metrics;
using Ntkmtl.Experiments.Runs;
using Ntkmtl.Experiments.Training;
using Ntkmtl.Models.Molecules;
using static TorchSharp.torch;

namespace Ntkmtl.Experiments.Benchmarks.Qm9;

/// <summary>QM9 split by one seed. Targets are not standardised, and errors in energies are given in meV.</summary>
internal sealed class Qm9Problem : Problem
{
    private const int FullSize = 130_831, FullTestSize = 10_000, FewestMolecules = 7;
    private const double MeVPerEV = 1000;

    private readonly BenchmarkRequest request;
    private readonly Molecule[][] splits;

    public Qm9Problem(Qm9Data data, BenchmarkRequest request, long seed)
    {
        this.request = request;
        int used = request.Used(data.Molecules.Count), held = (int)Math.Round((double)used * FullTestSize / FullSize);
        if (used < FewestMolecules)
        {
            throw new InputException($"{request.Path}: {used} molecules are too few to split. Use {FewestMolecules} or more.");
        }

        int[] order = new RandomStream(seed, Draw.Split).Permutation(data.Molecules.Count);
        Molecule[] drawn = [.. order.Take(used).Select(index => data.Molecules[index])];
        splits = [drawn[(2 * held)..], drawn[held..(2 * held)], drawn[..held]];
        Identity = Json.Object(new { request.Subset, Data = Digest(data), request.Width });
    }

    public override string Kind => "qm9";

    public override IReadOnlyList<TaskInfo> Tasks { get; } =
        [.. Qm9Targets.Names.Select(name => new TaskInfo(name, [MeanAbsoluteError.Metric]))];

    public override TrainingSettings Defaults { get; } = new(Epochs: 300, BatchSize: 60, LearningRate: 1e-3)
    {
        Schedule = new Schedule(ScheduleKind.Plateau, Factor: 0.7, Epochs: 10, Floor: 1e-5),
    };

    public override JsonObject Identity { get; }

    public override int Count(Split split) => splits[(int)split].Length;

    public override ITaskModel CreateModel(IReadOnlyList<int> tasks) =>
        new Model(new Mpnn([.. tasks.Select(task => Tasks[task].Name)], request.Width));

    public override IMetricAccumulator Measure(int task) => new MeanAbsoluteError(Qm9Targets.IsEnergy(task) ? MeVPerEV : 1);

    public override Batch Load(Split split, ReadOnlySpan<int> rows, RandomStream? augmentation)
    {
        Molecule[] molecules = Array.ConvertAll(rows.ToArray(), row => splits[(int)split][row]);
        return new Batch(
            MoleculeGraphs.Batch(molecules).ToList(),
            [.. Tasks.Select((_, task) => tensor(Array.ConvertAll(molecules, molecule => molecule.Targets[task])))]);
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

    private sealed class Model(Mpnn network) : ITaskModel
    {
        public nn.Module Module => network;

        public TaskBatch Bind(Batch batch) => network.Bind(MoleculeBatch.From(batch.Inputs), new(batch.Targets));

        public IReadOnlyList<Tensor> Predict(IReadOnlyList<Tensor> inputs) => network.call(MoleculeBatch.From(inputs)).Heads;
    }
}
