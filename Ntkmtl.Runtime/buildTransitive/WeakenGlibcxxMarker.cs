// MSBuild compiles this file itself, against .NET Standard 2.0.
#nullable enable
using System;
using System.IO;
using System.Text;
using Microsoft.Build.Framework;

/// <summary>
/// Copies TorchSharp's Linux binary and marks its need for GLIBCXX_3.4.32 as weak. GCC 13 adds that need for one marker
/// symbol which nothing calls. A binary that needs the version for anything else is copied unchanged.
/// </summary>
public sealed class WeakenGlibcxxMarker : Microsoft.Build.Utilities.Task
{
    private const string Version = "GLIBCXX_3.4.32";
    private const string Marker = "_ZSt21ios_base_library_initv";
    private const uint DynamicSymbols = 11, VersionNeeds = 0x6ffffffe, SymbolVersions = 0x6fffffff;
    private const int SymbolSize = 24;
    private const byte WeakFlag = 2;

    private byte[] elf = new byte[0];

    [Required]
    public string Source { get; set; } = "";

    [Required]
    public string Destination { get; set; } = "";

    public override bool Execute()
    {
        elf = File.ReadAllBytes(Source);
        int need = IsLittleEndianElf64() ? FindNeed() : -1;
        if (need >= 0 && OnlyMarkerUses(Half(need + 6)))
        {
            elf[need + 4] |= WeakFlag;
        }
        else
        {
            Log.LogMessage(MessageImportance.Normal, "Ntkmtl leaves {0} unchanged.", Source);
        }

        // A build that is interrupted must not leave half a file that looks up to date.
        Directory.CreateDirectory(Path.GetDirectoryName(Destination));
        string partial = Destination + ".partial";
        File.WriteAllBytes(partial, elf);
        File.Delete(Destination);
        File.Move(partial, Destination);
        return true;
    }

    private bool IsLittleEndianElf64() => elf.Length > 64 && Word(0) == 0x464c457f && elf[4] == 2 && elf[5] == 1;

    /// <summary>The offset of the Elf64_Vernaux entry for the version, or -1.</summary>
    private int FindNeed()
    {
        int section = FindSection(VersionNeeds);
        if (section < 0)
        {
            return -1;
        }

        int library = Start(section);
        for (int i = 0; i < Word(section + 44); i++, library += Word(library + 12))
        {
            int entry = library + Word(library + 8);
            for (int j = 0; j < Half(library + 2); j++, entry += Word(entry + 12))
            {
                if (Text(section, Word(entry + 8)) == Version)
                {
                    return entry;
                }
            }
        }

        return -1;
    }

    private bool OnlyMarkerUses(int versionIndex)
    {
        int symbols = FindSection(DynamicSymbols), versions = FindSection(SymbolVersions);
        if (symbols < 0 || versions < 0)
        {
            return false;
        }

        for (int i = 0; i < Word(symbols + 32) / SymbolSize; i++)
        {
            bool usesVersion = (Half(Start(versions) + (2 * i)) & 0x7fff) == versionIndex;
            if (usesVersion && Text(symbols, Word(Start(symbols) + (SymbolSize * i))) != Marker)
            {
                return false;
            }
        }

        return true;
    }

    private int FindSection(uint type)
    {
        for (int i = 0; i < Half(0x3c); i++)
        {
            if ((uint)Word(SectionHeader(i) + 4) == type)
            {
                return SectionHeader(i);
            }
        }

        return -1;
    }

    /// <summary>A name from the string table that the section links to.</summary>
    private string Text(int section, int offset)
    {
        int start = Start(SectionHeader(Word(section + 40))) + offset;
        return Encoding.ASCII.GetString(elf, start, Array.IndexOf(elf, (byte)0, start) - start);
    }

    private int SectionHeader(int index) => Word(0x28) + (index * Half(0x3a));

    private int Start(int section) => Word(section + 24);

    private int Word(int offset) => BitConverter.ToInt32(elf, offset);

    private int Half(int offset) => BitConverter.ToUInt16(elf, offset);
}
