namespace Ntkmtl.Methods;

/// <summary>The order in which a gradient is adjusted to those of the other tasks.</summary>
public enum VisitOrder
{
    /// <summary>Drawn anew for each task on each step.</summary>
    Random,

    /// <summary>In task order.</summary>
    Ascending,
}
