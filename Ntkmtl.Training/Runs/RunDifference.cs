using System.Text.Json.Nodes;

namespace Ntkmtl.Training.Runs;

/// <summary>Tells the user why a stored run is not the one that they ask to resume.</summary>
internal static class RunDifference
{
    /// <summary>The first difference and how to undo it, without a full stop, or null if the runs are the same.</summary>
    public static Message? Describe(RunSpec stored, RunSpec asked)
    {
        // A run may be given more epochs.
        int epochs = Math.Min(asked.Settings.Epochs, stored.Settings.Epochs);
        asked = asked with { Settings = asked.Settings with { Epochs = epochs } };
        if (First(Json.Object(stored), Json.Object(asked), key: "") is not var (key, then, now))
        {
            return null;
        }

        if (key == "data")
        {
            return "the run was trained on other data. Resume with the same data and columns";
        }

        return $"the run was started with {Setting(key)} {Show(then)}, not {Show(now)}. Resume with the same settings";
    }

    /// <summary>The first place where two values differ, with the key that leads to it. An absent key counts as null.</summary>
    private static (string Key, JsonNode? Then, JsonNode? Now)? First(JsonNode? then, JsonNode? now, string key)
    {
        if (then is not JsonObject one || now is not JsonObject other)
        {
            return JsonNode.DeepEquals(then, now) ? null : (key, then, now);
        }

        // To the user, a schedule's members are all one setting.
        IEnumerable<string> members = one.Select(entry => entry.Key).Union(other.Select(entry => entry.Key));
        return members.Select(member => First(one[member], other[member], key == "schedule" ? key : member))
            .FirstOrDefault(found => found is not null);
    }

    /// <summary>The trainer's setting that is stored under this key, or else the problem's own word for it.</summary>
    private static object Setting(string key) =>
        Enum.TryParse(key.Replace("_", ""), ignoreCase: true, out RunSetting setting) ? setting : key.Replace('_', '-');

    private static string Show(JsonNode? value) =>
        value is null ? "unset" : PlainText.Of(value.ToJsonString().Replace('"', '\''));
}
