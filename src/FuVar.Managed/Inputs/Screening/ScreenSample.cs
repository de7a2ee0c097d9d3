using FuVar.Memory;

namespace FuVar.Inputs.Screening;

/// <summary>A lattice of pixels that stands for an image, band after band and row after row. Fitting blanks its fill.</summary>
/// <param name="Values">Of every band of the image.</param>
/// <param name="Rows">Of the lattice.</param>
/// <param name="Places">The image's column for each of the lattice's.</param>
/// <param name="IsWhole">Whether it holds every pixel of the image.</param>
internal readonly record struct ScreenSample(Slab<float> Values, int Rows, Slab<int> Places, bool IsWhole)
{
    public int Columns => Places.Length;

    public int Count => Rows * Columns;

    public Span<float> Band(int band) => Values.Span.Slice(band * Count, Count);

    public bool IsOnBorder(int point) => point < Columns || point >= Count - Columns || point % Columns == 0 || point % Columns == Columns - 1;

    public void Blank(int point)
    {
        for (int i = point; i < Values.Length; i += Count)
        {
            Values[i] = float.NaN;
        }
    }
}
