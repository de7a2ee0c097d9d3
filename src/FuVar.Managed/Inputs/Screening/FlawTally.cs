using FuVar.Memory;

namespace FuVar.Inputs.Screening;

/// <summary>What screening met in an image.</summary>
internal record struct FlawTally
{
    /// <summary>Pixels left out because all their bands hold one value.</summary>
    public long FillPixels;

    /// <summary>Pixels left out because they alone are far too bright.</summary>
    public long HotPixels;

    /// <summary>Pixels left out because too few of their bands are sound.</summary>
    public long SparsePixels;

    /// <summary>Values that were inferred from their pixel's other bands, by cause.</summary>
    public long WildValues, DeadValues, SaturatedValues, MissingValues;

    /// <summary>The extremes of the fill.</summary>
    public float LeastFill, GreatestFill;

    public readonly bool IsEmpty => this == default;

    public void AddFill(float value) => Add(new FlawTally { FillPixels = 1, LeastFill = value, GreatestFill = value });

    public void Add(in FlawTally other)
    {
        if (other.FillPixels > 0)
        {
            LeastFill = FillPixels > 0 ? Math.Min(LeastFill, other.LeastFill) : other.LeastFill;
            GreatestFill = FillPixels > 0 ? Math.Max(GreatestFill, other.GreatestFill) : other.GreatestFill;
        }

        FillPixels += other.FillPixels;
        HotPixels += other.HotPixels;
        SparsePixels += other.SparsePixels;
        WildValues += other.WildValues;
        DeadValues += other.DeadValues;
        SaturatedValues += other.SaturatedValues;
        MissingValues += other.MissingValues;
    }
}

/// <summary>A bright pixel that is left out unless the other image shows it too.</summary>
internal readonly record struct Suspect(int Row, int Column, float Brightness);

/// <summary>What one part of a survey notes while it screens. The default notes nothing that lasts.</summary>
internal struct FlawLog(Slab<Suspect> room)
{
    public FlawTally Tally;
    private int _count;

    public readonly Slab<Suspect> Suspects => room.Slice(0, _count);

    public void Add(Suspect suspect)
    {
        if (_count < room.Length)
        {
            room[_count++] = suspect;
        }
    }
}
