namespace FuVar.IO.Products;

/// <summary>Which numbers of a quality layer mark a pixel. With neither values nor bits, all but 0 do.</summary>
internal sealed record MaskRule
{
    public static MaskRule One { get; } = new() { Values = [1] };

    public IReadOnlyList<int> Values { get; init; } = [];

    /// <summary>A number with any of these bits set is a mark.</summary>
    public int Bits { get; init; }

    /// <summary>The layer's bands that count, from 0; all if empty.</summary>
    public IReadOnlyList<int> Bands { get; init; } = [];

    /// <summary>For a layer that speaks for each of the image's bands apart: the layer's band, and the bits that replace <see cref="Bits"/>.</summary>
    public Func<int, (int Band, int Bits)>? OfBand { get; init; }

    /// <summary>The bits with these numbers, where 0 is the lowest.</summary>
    public static int BitsOf(params IEnumerable<int> numbers) => numbers.Aggregate(0, (bits, number) => bits | (1 << number));

    public MaskRule BandForBand() => this with { OfBand = band => (band, Bits) };
}
