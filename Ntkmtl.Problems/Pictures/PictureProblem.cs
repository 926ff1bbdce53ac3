using System.Text.Json.Nodes;
using Ntkmtl.Models.Pictures;
using Ntkmtl.Problems.Tabular;
using Ntkmtl.Training;
using Ntkmtl.Training.Metrics;
using Ntkmtl.Training.Reports;
using Ntkmtl.Training.Runs;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Pictures;

/// <summary>A table with pictures, split by one seed.</summary>
internal sealed class PictureProblem : SupervisedProblem
{
    public const string KindName = "pictures";

    private const int BatchSize = 16, FewestEpochs = 10, MostEpochs = 60;
    private const double WarmUpShare = 0.05, BytesPerOutput = 24;

    private readonly PictureData data;
    private readonly LabelledRows[] parts;
    private readonly PictureLoader[] loaders;

    public PictureProblem(PictureData data, long seed)
    {
        this.data = data;
        parts = SoundParts(data, seed);
        int[] training = Rows(Split.Training);
        Design = new PictureDesign(
            data.Table.Request.Reading,
            data.Photos,
            data.Size,
            data.Network.Pretrained?.Normalisation ?? Normalisation.Usual,
            [.. data.Table.Inputs.Select(column => InputEncoding.Fit(column, training))],
            data.FitTargets(training),
            data.Network.Design);
        PictureStore StoreOf(LabelledRows part) =>
            part.Table == data.Store.Table ? data.Store : new PictureStore(part.Table, data.Size, room: 0);
        loaders = [.. parts.Select(part => new PictureLoader(Design, StoreOf(part), part.Targets))];
        Tasks = [.. Design.Targets.Select(target => target.Task())];
    }

    public PictureDesign Design { get; }

    public override string Kind => KindName;

    public override IReadOnlyList<TaskInfo> Tasks { get; }

    // Few rows get more epochs, so that they too have some hundreds of steps. Random weights need more, and a higher rate.
    public override TrainingSettings Defaults
    {
        get
        {
            var (rowsToSee, rate) = data.Network.Pretrained is null ? (24_000, 3e-3) : (8_000, 5e-4);
            int epochs = Math.Clamp(rowsToSee / data.Check.Rows.Length, FewestEpochs, MostEpochs);
            return new TrainingSettings(epochs, BatchSize, rate) { Schedule = new Schedule(ScheduleKind.Cosine) };
        }
    }

    public override JsonObject Identity => SplitFacts.Identity(data.Table, data.Digest, Encodings).With(new
    {
        // Stored runs on pictures have an empty text here where those on tables have null.
        TimeSplit = string.Join(",", data.Table.Request.TimeColumns),
        Unknown = Design.Targets.Select(target => (object?)target.Mask?.UnknownKeys ?? target.Map?.Unknown),
        data.Table.Request.RawTargets,
        Network = Design.Network.Kind,
        Pretrained = data.Network.Pretrained?.Digest,
        Design.Network.Width,
        Depth = Design.Network.Depth ?? Design.Network.Resnet?.Blocks.Count,
        Design.Network.Freeze,
        ImageSize = FormattableString.Invariant($"{Design.Size.Width}x{Design.Size.Height}"),
        data.Request.Augment,
        Average = data.Request.Average == Augmentations.None ? null : (Augmentations?)data.Request.Average,
    });

    public override JsonNode Preprocessing => Json.Object(Design);

    public override bool LoadsAhead => true;

    // A ResNet's checkpoint has a quarter of a gigabyte.
    public override TimeSpan SaveInterval => Design.Network.Resnet is null ? TimeSpan.Zero : TimeSpan.FromMinutes(1);

    public override Figure Figure => new PictureFigure(Design, loaders[(int)Split.Test], parts[(int)Split.Test], ForTest);

    private TargetEncoding[] Encodings => [.. Design.Targets.Select(target => target.Encoding)];

    /// <summary>The rows of a split, in the table that they come from.</summary>
    public int[] Rows(Split split) => parts[(int)split].Rows;

    public override int Count(Split split) => Rows(split).Length;

    public IEnumerable<PictureNote> Notes() => PictureNotes.Of(data, this, loaders[(int)Split.Test]);

    // The system would otherwise end the process without a word.
    public override void Check(string method, TrainingSettings settings)
    {
        int outputs = Design.Targets.Where(target => target.HasPixels).Sum(target => Math.Max(1, target.Encoding.Labels.Count));
        int decoders = Design.Targets.Count(target => target.HasPixels || Design.Network.Kind == Networks.NetworkKind.Mtan);
        double pixels = (double)Math.Min(settings.BatchSize, Count(Split.Training)) * Design.Size.Pixels;
        double needed = pixels * (Design.Network.BytesPerPixel(decoders) + (outputs * BytesPerOutput));
        double largestTensor = pixels * Math.Max(sizeof(long), sizeof(float) * Design.Shape.Channels);
        if (needed > GC.GetGCMemoryInfo().TotalAvailableMemoryBytes || largestTensor > int.MaxValue)
        {
            throw data.Table.Bad(
                $"a step would need about {needed / 1e9:0.#} GB, which is too much here. " +
                $"Lower {RunSetting.BatchSize} or {PictureSetting.Size}.");
        }
    }

    public override ITaskModel CreateModel(IReadOnlyList<int> tasks)
    {
        ITaskModel model = Design.CreateModel(tasks);
        data.Network.Pretrained?.CopyInto((ResNetEncoder)((SkipNetwork)model.Module).Encoder);
        return model;
    }

    // In a run of a few epochs the cosine must move with every step. The warm-up keeps new heads from upsetting the encoder.
    public override Updater CreateUpdater(nn.Module module, TrainingSettings settings)
    {
        var optimizer = optim.Adam(module.parameters().Where(parameter => parameter.requires_grad), settings.LearningRate);
        if (settings.Schedule.Kind != ScheduleKind.Cosine)
        {
            return new Updater(module, optimizer, settings);
        }

        double steps = (double)settings.Epochs * BatchOrder.InOrder(Count(Split.Training), settings.BatchSize).Count;
        double Share(int step) => Math.Min(1, (step + 1) / (WarmUpShare * steps)) * (1 + Math.Cos(Math.PI * step / steps)) / 2;
        return new Updater(module, optimizer, settings)
        {
            Scheduler = optim.lr_scheduler.LambdaLR(optimizer, Share),
            SchedulesEachUpdate = true,
            KeepsOwnRates = true,
        };
    }

    public override ITaskModel ForTest(ITaskModel model) => AveragedViews.Of(model, data.Request.Average);

    public override IMetricAccumulator Measure(int task) => Design.Targets[task].Measure();

    public override IFurtherAccumulator MeasureFurther(int task) => Design.Targets[task].MeasureFurther();

    public override Explanation? Explain(ITaskModel model, RunContext context)
    {
        int[] all = [.. Enumerable.Range(0, Tasks.Count)], ofLabels = Array.FindAll(all, task => !Design.Targets[task].HasPixels);
        var answers = Evaluation.Answers(this, model, all, Split.Test, batchSize: 4, context)
            .Select(answer => answer with { Task = Array.IndexOf(ofLabels, answer.Task) })
            .Where(answer => answer.Task >= 0);
        TargetEncoding[] targets = Array.ConvertAll(ofLabels, task => Design.Targets[task].Encoding);
        return targets.Length == 0 ? null : Explainer.OfAnswers(targets, answers);
    }

    public override Batch Load(Split split, ReadOnlySpan<int> rows, RandomStream? augmentation)
    {
        int[] ofTable = parts[(int)split].At(rows);
        Augmentation[]? changes = augmentation is null
            ? null
            : Array.ConvertAll(ofTable, _ => Augmentation.Draw(data.Request.Augment, Design.Size, augmentation));
        return loaders[(int)split].Load(ofTable, changes);
    }

    public override void SkipAugmentation(RandomStream augmentation, int rows)
    {
        for (int draw = 0; draw < rows * Augmentation.Draws; draw++)
        {
            augmentation.NextDouble();
        }
    }

    // Bad rows leave after the split, so that mending one moves no other row.
    private static LabelledRows[] SoundParts(PictureData data, long seed)
    {
        LabelledRows Sound(LabelledRows part) => part == data.Table.TestFile
            ? data.TestFile!.Rows
            : part with { Rows = Array.FindAll(part.Rows, data.Check.IsSound) };
        LabelledRows[] parts = Array.ConvertAll(TableSplit.Parts(data.Table, seed), Sound);
        if (parts[(int)Split.Training].Rows.Length < BatchOrder.SmallestBatch || parts.Any(part => part.Rows.Length == 0))
        {
            throw data.Table.Bad("too few rows with sound pictures are left for training, validation and the test.");
        }

        return parts;
    }
}
