using Microsoft.ML;
using Microsoft.ML.Data;

// Applies a model from 'ntkmtl export'. The file does its own scaling and encoding.
House[] houses = [new(60, 30, "Aston"), new(180, 5, "Cliff"), new(120, float.NaN, "Nowhere")];

var ml = new MLContext();
IDataView rows = ml.Data.LoadFromEnumerable(houses);

// ML.NET would give a scalar the shape [1, 1]. As a vector of one value, it has the shape that the file takes.
var pipeline = ml.Transforms.Concatenate("area", "area")
    .Append(ml.Transforms.Concatenate("age", "age"))
    .Append(ml.Transforms.Concatenate("town", "town"))
    .Append(ml.Transforms.ApplyOnnxModel("houses.onnx"));
using var model = pipeline.Fit(rows);
Appraisal[] appraisals = [.. ml.Data.CreateEnumerable<Appraisal>(model.Transform(rows), reuseRowObject: false)];

foreach (var (house, appraisal) in houses.Zip(appraisals))
{
    Console.WriteLine($"{house}: {appraisal.Price[0]:F0}, {appraisal.Style[0]}, sold with probability {appraisal.Sold[1]:F2}");
}

// In the synthetic data, the price grows with the area, and the town settles the style.
return appraisals[0].Price[0] < appraisals[1].Price[0] && appraisals[1].Style[0] == "villa" ? 0 : 1;

sealed record House(
    [property: ColumnName("area")] float Area,
    [property: ColumnName("age")] float Age,
    [property: ColumnName("town")] string Town);

// ML.NET gives each output as a vector, even where it has one value.
sealed class Appraisal
{
    [ColumnName("price")]
    public float[] Price { get; set; } = [];

    [ColumnName("style")]
    public string[] Style { get; set; } = [];

    [ColumnName("sold_probabilities")]
    public float[] Sold { get; set; } = [];
}
