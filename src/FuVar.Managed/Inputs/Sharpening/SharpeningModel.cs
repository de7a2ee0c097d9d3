using FuVar.Inputs.Reading;
using FuVar.Memory;
using FuVar.Statistics;

namespace FuVar.Inputs.Sharpening;

/// <summary>How each band of the fine image was enlarged, and how the finest bands predict the others. Empty if there is nothing to sharpen.</summary>
internal sealed class SharpeningModel
{
    /// <summary>In <see cref="GroupOfBand"/>: a band that is left as it is.</summary>
    public const int NoGroup = -1;

    public Table<BandGroup> Groups { get; } = new();

    /// <summary>For every band of the image.</summary>
    public Table<int> GroupOfBand { get; } = new();

    public Table<int> FinestBands { get; } = new();

    public Table<float> FinestScales { get; } = new();

    /// <summary>The values of the finest bands' <see cref="TypicalPixels"/>.</summary>
    public Table<float> Typical { get; } = new();

    /// <summary>A row for every band of the image, a column for each of the <see cref="FineFeatures"/>.</summary>
    public Table<double> Weights { get; } = new();

    public bool IsEmpty => Groups.Values.IsEmpty;

    /// <summary>How far from a fine pixel the inputs of its sharpened values lie.</summary>
    public int Halo
    {
        get
        {
            int halo = 0;
            foreach (BandGroup group in Groups.Values)
            {
                halo = Math.Max(halo, CellGrid.Halo(group.Cells.Factor, group.Sigma));
            }

            return halo;
        }
    }

    /// <summary>A band's own pixel size, in fine pixels.</summary>
    public int ResolutionOf(int band) => IsEmpty || GroupOfBand.Values[band] == NoGroup ? 1 : Groups.Values[GroupOfBand.Values[band]].Cells.Factor;

    public PixelConverter Finest(Arena arena) => new(new BandSelection(FinestBands.ToSlab(arena), FinestScales.ToSlab(arena)));

    public Slab<int> BandsOf(Arena arena, int group)
    {
        Slab<int> bands = arena.Take<int>(GroupOfBand.Values.Count(group));
        for (int band = 0, count = 0; count < bands.Length; band++)
        {
            bands[count] = band;
            count += GroupOfBand.Values[band] == group ? 1 : 0;
        }

        return bands;
    }

    /// <summary>Empties the model, with room for whatever a fit can find.</summary>
    public void Reset(long bands)
    {
        Groups.Reserve(bands);
        GroupOfBand.Reserve(bands);
        FinestBands.Reserve(bands);
        FinestScales.Reserve(bands);
        Typical.Reserve(TypicalPixels.Length((int)bands, FineFeatures.Centres));
        Weights.Reserve(bands * FineFeatures.MostFeatures);
    }

    public void VisitTables(ITableVisitor visitor)
    {
        visitor.Visit(Groups);
        visitor.Visit(GroupOfBand);
        visitor.Visit(FinestBands);
        visitor.Visit(FinestScales);
        visitor.Visit(Typical);
        visitor.Visit(Weights);
    }
}
