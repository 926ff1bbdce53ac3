using System.Xml;
using System.Xml.Linq;
using Ntkmtl.Training;

namespace Ntkmtl.Control.MetaWorld;

/// <summary>The files of one model. We list them ourselves, since MuJoCo's errors often name no file.</summary>
internal sealed class ModelFiles
{
    private const string ModelFolder = "sawyer_xyz";
    private const string Remedy = $"Meta-World's models are a folder with {ModelFolder}/, objects/, scene/ and textures/ in it: "
        + "get a whole copy of metaworld/assets from Farama-Foundation/Metaworld on GitHub.";

    private readonly string folder;
    private readonly HashSet<string> included = [];
    private readonly List<byte[]> documents = [];
    private readonly List<(string Name, string File)> resources = [];

    /// <exception cref="InputException">A file is missing, or is not XML.</exception>
    public ModelFiles(string assets, string model)
    {
        folder = ((string[])["", "assets", Path.Combine("metaworld", "assets")])
            .Select(inner => Path.Combine(assets, inner, ModelFolder)).FirstOrDefault(Directory.Exists)
            ?? throw new InputException($"{assets}: found no {ModelFolder}/{model} here. {Remedy}");
        Main = Locate(model);
        Include(Main);
    }

    public string Main { get; }

    /// <summary>The bytes of the main file and of all that it includes.</summary>
    public IReadOnlyList<byte[]> Documents => documents;

    /// <summary>Adds the remedy to an error, and the file of the mesh or texture that MuJoCo blames.</summary>
    public InputException Explain(InputException error)
    {
        string? blamed = resources
            .FirstOrDefault(each => error.Message.Contains($"Object name = {each.Name},", StringComparison.Ordinal)).File;
        return new InputException($"{(blamed is null ? "" : $"{blamed} is damaged. ")}{error.Message} {Remedy}", error);
    }

    // Even in an included file, paths start from the main file's folder.
    private string Locate(string reference)
    {
        string file = Path.GetFullPath(Path.Combine(folder, reference));
        if (!File.Exists(file))
        {
            throw new InputException($"{file}: the file is missing. {Remedy}");
        }

        return file;
    }

    private void Include(string file)
    {
        if (!included.Add(file))
        {
            return;
        }

        foreach (XElement element in Parse(file).Descendants())
        {
            if ((string?)element.Attribute("file") is not { } reference)
            {
                continue;
            }

            if (element.Name == "include")
            {
                Include(Locate(reference));
            }
            else
            {
                string name = (string?)element.Attribute("name") ?? Path.GetFileNameWithoutExtension(reference);
                resources.Add((name, Locate(reference)));
            }
        }
    }

    private XDocument Parse(string file)
    {
        try
        {
            documents.Add(File.ReadAllBytes(file));
            return XDocument.Load(new MemoryStream(documents[^1]));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or XmlException)
        {
            throw new InputException($"{file}: cannot read this as XML ({PlainText.Of(error.Message)}). {Remedy}", error);
        }
    }
}
