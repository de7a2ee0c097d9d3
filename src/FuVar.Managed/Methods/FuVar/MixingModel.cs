using FuVar.Compute;
using FuVar.Kernels;
using FuVar.Memory;

namespace FuVar.Methods.FuVar;

/// <summary>The endmembers, with their products with the response and the guided estimate's basis. Spectra are rows.</summary>
internal readonly struct MixingModel
{
    // Endmembers may repeat or outnumber the bands. This is small enough to leave the change map as it is where they do not.
    private const double GramRidge = 1e-6;

    /// <param name="worker">Holds the products in its arena.</param>
    /// <param name="endmembers">Mh.</param>
    /// <param name="response">R.</param>
    /// <param name="basis">The guided estimate's spectra, its mean last; empty for the published method.</param>
    public MixingModel(Worker worker, Matrix endmembers, Matrix response, Matrix basis)
    {
        (Arena arena, BackendSession algebra) = (worker.Arena, worker.Algebra);
        Gram = algebra.Product(endmembers, endmembers, transposeRight: true);
        Matrix unchanged = algebra.Product(endmembers, response, transposeRight: true);
        ThroughGram = new ChannelMap(arena, Gram);
        Unchanged = new ChannelMap(arena, unchanged);
        CoarseToFineBands = new ChannelMap(arena, algebra.Product(DenseSystems.Inverse(worker, Gram, GramRidge), unchanged), -1);
        if (basis.IsEmpty)
        {
            return;
        }

        BasisProducts = algebra.Product(basis, endmembers, transposeRight: true);
        Matrix coordinates = BasisProducts.Transposed(arena), basisGram = algebra.Product(basis, basis, transposeRight: true);
        DenseSystems.Solve(worker, basisGram, coordinates);
        ToBasis = new ChannelMap(arena, coordinates);
        ComponentsToTarget = new ChannelMap(arena, BasisProducts.SliceRows(0, basis.Rows - 1));
        BasisOffFine = new ChannelMap(arena, algebra.Product(basis, response, transposeRight: true), -1);
    }

    public int Count => Gram.Rows;

    public bool IsAnchored => !BasisProducts.IsEmpty;

    /// <summary>G = MhᵀMh.</summary>
    public Matrix Gram { get; }

    /// <summary>Each basis spectrum's products with the endmembers.</summary>
    public Matrix BasisProducts { get; }

    /// <summary>a → G a.</summary>
    public ChannelMap ThroughGram { get; }

    /// <summary>a → R Mh a.</summary>
    public ChannelMap Unchanged { get; }

    /// <summary>Mhᵀz → −R z, for z in the endmembers' span.</summary>
    public ChannelMap CoarseToFineBands { get; }

    /// <summary>a → the coefficients of Mh a in the basis.</summary>
    public ChannelMap ToBasis { get; }

    /// <summary>The coefficients of z without the mean → Mhᵀz.</summary>
    public ChannelMap ComponentsToTarget { get; }

    /// <summary>The coefficients of z → −R z.</summary>
    public ChannelMap BasisOffFine { get; }
}
