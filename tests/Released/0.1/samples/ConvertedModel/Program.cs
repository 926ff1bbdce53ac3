using ConvertedModel;
using Ntkmtl;
using Ntkmtl.Methods;
using TorchSharp;
using static TorchSharp.torch;

// One synthetic batch through a hand-written model and through the same model declared by attribute.
manual_seed(0);
Tensor x = randn(64, 16), prices = 20 * x[.., 0..1], styles = x[.., 1..6].argmax(1);
using var before = new Before();
using var after = new After();

// The members kept their names, so saved weights still load.
after.load_state_dict(before.state_dict());

using var byText = TaskWeighter.Create("ntkmtl:exponent=0.75");
using var byClass = new NtkMtlWeighter { Exponent = 0.75 };

var (price, style) = before.call(x);
Tensor[] losses = [nn.functional.mse_loss(price, prices), nn.functional.cross_entropy(style, styles)];
byText.Backward(losses, before.Shared); // in place of (losses[0] + losses[1]).backward()

after.Backward(x, new After.Targets(Price: prices, Style: styles), byClass);

double gap = before.named_parameters()
    .Max(each => (each.parameter.grad! - after.get_parameter(each.name)!.grad!).abs().max().ToDouble());
Console.WriteLine($"The two models' gradients differ by at most {gap:0e0}.");
return gap < 1e-4 ? 0 : 1;
