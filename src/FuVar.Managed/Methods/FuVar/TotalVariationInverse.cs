using FuVar.Kernels;
using FuVar.Memory;

namespace FuVar.Methods.FuVar;

/// <summary>
/// (I + ∇ᵀ∇)⁻¹ with periodic borders. A Fourier transform along the rows leaves one cyclic tridiagonal system per
/// frequency, which costs less than a second transform. The filter is real, so two channels share a complex transform.
/// </summary>
internal readonly struct TotalVariationInverse
{
    // Half of float32's last place: a row's pull on one this far away is lost in rounding.
    private const double Rounding = 5e-8;

    public TotalVariationInverse(Arena arena, int rows, int columns, int stride)
    {
        int reach = (int)Math.Min(rows, Math.Ceiling(Math.Log(Rounding) / Math.Log(Pole(0))));
        Columns = new ColumnRecursion(Row(), Row(), 1f / columns, reach);
        for (int frequency = 0; frequency < columns; frequency++)
        {
            double pole = Pole(frequency);
            Columns.Poles.Span.Slice(frequency * stride, stride).Fill((float)pole);
            Columns.Wraps.Span.Slice(frequency * stride, stride).Fill((float)(1 / (1 - Math.Pow(pole, rows))));
        }

        Slab<float> Row() => arena.TakeUncleared<float>(columns * stride);

        double Pole(int frequency)
        {
            // 1 from I, 2 from ∇yᵀ∇y, and 2 − 2 cos from ∇xᵀ∇x.
            double centre = 5 - (2 * Math.Cos(2 * Math.PI * frequency / columns));
            return 2 / (centre + Math.Sqrt((centre * centre) - 4));
        }
    }

    /// <summary>From the rows' spectra to the spectra of the solution's rows.</summary>
    public ColumnRecursion Columns { get; }
}
