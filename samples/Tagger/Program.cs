using Ntkmtl;
using TorchSharp;
using TorchSharp.Modules;
using static TorchSharp.torch;

// Synthetic sentences of uneven length, padded with word 0 and label -100. A word's tag is its number modulo 4, and a chunk
// starts wherever the tag differs from the one before.
manual_seed(0);
using var model = new Tagger();
using var weighter = TaskWeighter.Create("ntkmtl-sr");
using var optimizer = optim.Adam(model.parameters(), 1e-2);
for (int step = 0; step < 300; step++)
{
    using var scope = NewDisposeScope();
    var (words, targets) = Sentences(32);
    optimizer.zero_grad();
    model.Backward(words, targets, weighter);
    optimizer.step();
}

var (unseen, truth) = Sentences(500);
Tagger.Outputs answers = model.call(unseen);
double Accuracy(Tensor logits, Tensor labels) => logits.argmax(-1).eq(labels)[unseen.gt(0)].to(float32).mean().ToDouble();
double tags = Accuracy(answers.Tags, truth.Tags), chunks = Accuracy(answers.Chunks, truth.Chunks);
Console.WriteLine($"Tags {tags:P1} right, chunks {chunks:P1}");
return tags > 0.95 && chunks > 0.95 ? 0 : 1;

static (Tensor Words, Tagger.Targets Targets) Sentences(int count)
{
    Tensor padding = arange(8).ge(randint(3, 9, [count, 1]));
    Tensor words = randint(1, 21, [count, 8]).masked_fill(padding, 0);
    Tensor tags = words % 4, previous = nn.functional.pad(tags[.., ..^1], [1, 0], value: -1);
    Tensor chunks = tags.ne(previous).to(int64);
    return (words, new Tagger.Targets(tags.masked_fill(padding, -100), chunks.masked_fill(padding, -100)));
}

internal sealed partial class Tagger
{
    [SharedTrunk] private readonly Embedding embedding = nn.Embedding(21, 16);
    [SharedTrunk] private readonly Conv1d context = nn.Conv1d(16, 32, 3, padding: 1);
    [TaskHead(TaskLoss.CrossEntropy, ClassDimension = -1)] private readonly Linear tags = nn.Linear(32, 4);
    [TaskHead(TaskLoss.Focal, ClassDimension = -1)] private readonly Linear chunks = nn.Linear(32, 2);

    [SharedTrunk]
    private Tensor Encode(Tensor words) => context.call(embedding.call(words).transpose(1, 2)).relu().transpose(1, 2);
}
