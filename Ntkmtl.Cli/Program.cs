using TorchSharp;

Console.WriteLine(TorchSharp.torch.ones(2).sum().ToDouble());
