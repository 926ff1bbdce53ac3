using System.Net;
using Microsoft.ML.OnnxRuntime;
using Microsoft.ML.OnnxRuntime.Tensors;

// Serves a model from 'ntkmtl export'. One session answers any number of requests at once.
using var session = new InferenceSession("houses.onnx");

WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
builder.WebHost.UseKestrelCore().ConfigureKestrel(server => server.Listen(IPAddress.Loopback, port: 0));
builder.Services.AddRouting();
await using WebApplication app = builder.Build();

app.MapPost("/appraise", (House house) =>
{
    using var outputs = session.Run(
        [Cell("area", house.Area ?? float.NaN), Cell("age", house.Age ?? float.NaN), Cell("town", house.Town ?? "")],
        ["price", "style"]);
    return new Appraisal(outputs[0].AsTensor<float>()[0], outputs[1].AsTensor<string>()[0]);
});
await app.StartAsync();

// A real service would now wait for requests. This one sends itself three, and ends.
using var client = new HttpClient(new HttpClientHandler { UseProxy = false }) { BaseAddress = new Uri(app.Urls.Single()) };
House[] houses = [new(60, 30, "Aston"), new(180, 5, "Cliff"), new(120, null, "Nowhere")];
List<Appraisal> appraisals = [];
foreach (House house in houses)
{
    using HttpResponseMessage response = await client.PostAsJsonAsync("/appraise", house);
    appraisals.Add((await response.EnsureSuccessStatusCode().Content.ReadFromJsonAsync<Appraisal>())!);
    Console.WriteLine($"{house}: {appraisals[^1]}");
}

await app.StopAsync();

// In the synthetic data, the price grows with the area, and the town settles the style.
return appraisals[0].Price < appraisals[2].Price && appraisals[2].Price < appraisals[1].Price && appraisals[1].Style == "villa"
    ? 0
    : 1;

static NamedOnnxValue Cell<T>(string column, T value) =>
    NamedOnnxValue.CreateFromTensor(column, new DenseTensor<T>(new[] { value }, [1]));

sealed record House(float? Area, float? Age, string? Town);

sealed record Appraisal(float Price, string Style);
