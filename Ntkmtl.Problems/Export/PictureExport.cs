using Ntkmtl.Models.Pictures;
using Ntkmtl.Onnx.Graph;
using Ntkmtl.Onnx.Tracing;
using Ntkmtl.Problems.Pictures;
using Ntkmtl.Problems.Pictures.Files;
using Ntkmtl.Problems.Pictures.Labels;
using Ntkmtl.Tables;
using static TorchSharp.torch;

namespace Ntkmtl.Problems.Export;

/// <summary>Writes the model of a run on pictures as an ONNX file, which takes decoded photos of any size.</summary>
internal static class PictureExport
{
    /// <inheritdoc cref="TableExport.Save"/>
    public static ExportedFile Save(StoredPictureModel stored, string path, Action<TableNote> note)
    {
        PictureDesign design = stored.Design;
        var inputs = new ColumnInputs(design.Reading, note);
        Node[] photos = [.. design.Photos.Select(photo => inputs.AddPhotos(photo, design.Size))];
        Node pictures = Node.Concat(photos.Select(photo => Normalised(Stretched(photo, design.Size), design.Normalisation)), 1);

        // With no other columns, the network does not read its second input.
        Node columns = design.Inputs.Count == 0 ? Node.Input() : StandardEncoding.Describe(design.Inputs, inputs);
        using var scope = NewDisposeScope();
        PictureShape shape = design.Shape;
        var example = new PictureBatch(zeros(1, shape.Channels, shape.Height, shape.Width), zeros(1, shape.Columns));
        TracedModel traced = ModelTracer.Trace(stored.Model.Module, example, sources: [pictures, columns]);

        var outputs = new TargetOutputs(inputs, design.Targets.Select(target => target.Name), note);
        foreach (PictureTarget target in design.Targets)
        {
            Node output = traced.OutputOf(target.Name);
            if (target.Mask is { } mask)
            {
                Node classes = Enlarged(output, photos[0]).Then("ArgMax").With("axis", 1).With("keepdims", 0);
                Node values = Node.Vector(mask.Keys.Select(key => PixelValue(mask, key))).Gather(classes, 0);
                outputs.AddMask(target.Encoding, values, output, design.Size);
            }
            else
            {
                outputs.Add(target.Encoding, target.HasPixels ? Enlarged(output, photos[0]) : output);
            }
        }

        return ExportedFile.Save(stored.Model.Module.GetType().Name, inputs, outputs, path);
    }

    /// <summary>What <see cref="Resampling.Photo"/> does, which ends in whole levels. The channels move first.</summary>
    public static Node Stretched(Node photos, PictureSize size)
    {
        Node levels = photos.Transpose(0, 3, 1, 2).Cast(ElementType.Float);
        Node stretched = Resized(levels, Node.Vector<long>(size.Height, size.Width))
            .With("antialias", 1).With("exclude_outside", 1);
        return (stretched + Node.Float(0.5)).Then("Floor");
    }

    private static Node Normalised(Node levels, Normalisation normalisation)
    {
        static Node InLevels(IEnumerable<double> shares) =>
            Node.Vector(shares.Select(share => (float)(byte.MaxValue * share))).Reshape(3, 1, 1);
        return (levels - InLevels(normalisation.Mean)) / InLevels(normalisation.Deviation);
    }

    private static Node Enlarged(Node output, Node photos) =>
        Resized(output, photos.Then("Shape").With("start", 1).With("end", 3));

    private static Node Resized(Node planes, Node heightAndWidth) => planes
        .Then("Resize", null, null, Node.Concat([planes.Then("Shape").With("end", 2), heightAndWidth], 0))
        .With("mode", "linear").With("coordinate_transformation_mode", "half_pixel");

    /// <summary>What a class's pixels hold in a mask's file: its number, its place in the palette, or 0xRRGGBB.</summary>
    private static long PixelValue(MaskEncoding mask, long key)
    {
        if (mask.Form != MaskForm.Colours)
        {
            return key;
        }

        uint colour = (uint)key;
        return colour == Rgba.Transparent ? -1 : (Rgba.Red(colour) << 16) | (Rgba.Green(colour) << 8) | Rgba.Blue(colour);
    }
}
