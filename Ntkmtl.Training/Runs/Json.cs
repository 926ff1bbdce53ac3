using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace Ntkmtl.Training.Runs;

/// <summary>The JSON of checkpoints and results: snake_case keys, and null for a number that is undefined.</summary>
internal static class Json
{
    public static JsonSerializerOptions Options { get; } = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        WriteIndented = true,
        NewLine = "\n",
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        Converters = { new NullForNaN(), new JsonStringEnumConverter(JsonNamingPolicy.SnakeCaseLower) },
    };

    public static string Text<T>(T value) => JsonSerializer.Serialize(value, Options);

    public static JsonObject Object<T>(T value) => JsonSerializer.SerializeToNode(value, Options)!.AsObject();

    /// <summary>The first place where two values differ, with the key that leads to it. An absent key counts as null.</summary>
    public static (string Key, JsonNode? First, JsonNode? Second)? Difference(
        JsonNode? first, JsonNode? second, string key = "") =>
        first is JsonObject one && second is JsonObject other
            ? one.Select(entry => entry.Key).Union(other.Select(entry => entry.Key))
                .Select(inner => Difference(one[inner], other[inner], key == "schedule" ? key : inner))
                .FirstOrDefault(found => found is not null)
            : JsonNode.DeepEquals(first, second) ? null : (key, first, second);

    private sealed class NullForNaN : JsonConverter<double>
    {
        public override double Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            reader.TokenType == JsonTokenType.Null ? double.NaN : reader.GetDouble();

        public override void Write(Utf8JsonWriter writer, double value, JsonSerializerOptions options)
        {
            if (double.IsFinite(value))
            {
                writer.WriteNumberValue(value);
            }
            else
            {
                writer.WriteNullValue();
            }
        }
    }
}
