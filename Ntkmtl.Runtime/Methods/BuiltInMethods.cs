using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Ntkmtl.Weighting;

namespace Ntkmtl.Methods;

/// <summary>Lists the methods by hand, since a search of the assembly finds none of them in a trimmed program.</summary>
internal static class BuiltInMethods
{
    [ModuleInitializer]
    [SuppressMessage("Usage", "CA2255", Justification = "It only hands over a delegate, which runs when a name is first needed.")]
    internal static void Announce() => MethodCatalog.BuiltIn = List;

    private static CatalogEntry[] List() =>
    [
        CatalogEntry.Of<AlignedMtlWeighter>(),
        CatalogEntry.Of<CaGradWeighter>(),
        CatalogEntry.Of<ConfigWeighter>(),
        CatalogEntry.Of<ConsMtlWeighter>(),
        CatalogEntry.Of<CosmosWeighter>(),
        CatalogEntry.Of<DbMtlWeighter>(),
        CatalogEntry.Of<DualProjWeighter>(),
        CatalogEntry.Of<DwaWeighter>(),
        CatalogEntry.Of<ExcessMtlWeighter>(),
        CatalogEntry.Of<FairGradWeighter>(),
        CatalogEntry.Of<FamoWeighter>(),
        CatalogEntry.Of<FixedWeighter>(),
        CatalogEntry.Of<GlsWeighter>(),
        CatalogEntry.Of<Go4AlignWeighter>(),
        CatalogEntry.Of<GradDropWeighter>(),
        CatalogEntry.Of<GradNormWeighter>(),
        CatalogEntry.Of<GradVacWeighter>(),
        CatalogEntry.Of<ImtlGWeighter>(),
        CatalogEntry.Of<ImtlWeighter>(),
        CatalogEntry.Of<KrumWeighter>(),
        CatalogEntry.Of<LdcMtlWeighter>(),
        CatalogEntry.Of<LsWeighter>(),
        CatalogEntry.Of<MgdaWeighter>(),
        CatalogEntry.Of<MoCoWeighter>(),
        CatalogEntry.Of<MoDoWeighter>(),
        CatalogEntry.Of<NashMtlWeighter>(),
        CatalogEntry.Of<NtkMtlLogWeighter>(),
        CatalogEntry.Of<NtkMtlSrWeighter>() with { AtRepresentation = "ntkmtl-sr" },
        CatalogEntry.Of<NtkMtlTrackedWeighter>() with { AtRepresentation = "ntkmtl-sr" },
        CatalogEntry.Of<NtkMtlWeighter>() with { AtRepresentation = "ntkmtl-sr" },
        CatalogEntry.Of<NtkTraceWeighter>(),
        CatalogEntry.Of<PbiWeighter>(),
        CatalogEntry.Of<PcGradWeighter>(),
        CatalogEntry.Of<PivrgWeighter>(),
        CatalogEntry.Of<ReLoBRaLoWeighter>(),
        CatalogEntry.Of<RlwWeighter>(),
        CatalogEntry.Of<SdmGradWeighter>(),
        CatalogEntry.Of<SiWeighter>(),
        CatalogEntry.Of<SoftAdaptWeighter>(),
        CatalogEntry.Of<StchWeighter>(),
        CatalogEntry.Of<TrimmedMeanWeighter>(),
        CatalogEntry.Of<UpGradWeighter>(),
        CatalogEntry.Of<UwWeighter>(),
    ];
}
