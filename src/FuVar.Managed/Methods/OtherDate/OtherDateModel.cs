using FuVar.Memory;

namespace FuVar.Methods.OtherDate;

/// <summary>
/// All that the default method fits for Zm, as views of one run of numbers that can be stored. Zm is a sum of
/// <see cref="Spectra"/>, weighted by Zh's factors and then by those of the <see cref="LocalChange"/>.
/// </summary>
internal readonly struct OtherDateModel
{
    /// <summary>Factors for the part of a local change that the fine bands do not show. More gain under 0.05 dB.</summary>
    public const int Hidden = 6;

    // The run starts with the numbers of Zh's factors, of fine bands and of bands, and the scale of a change.
    private const int Header = 4;

    private readonly int _length;

    public OtherDateModel(Slab<double> values)
        : this(values, (int)values[0], (int)values[1], (int)values[2])
    {
    }

    private OtherDateModel(Slab<double> values, int factors, int fineBands, int bands)
    {
        var layout = new TableLayout(values);
        Values = values;
        layout.Take<double>(Header);
        Spectra = layout.Matrix(factors + fineBands + Hidden, bands);
        Predicted = layout.Matrix(factors, fineBands);
        ToLevels = layout.Matrix(fineBands, fineBands);
        ToNoise = layout.Matrix(fineBands, fineBands);
        FromNoise = layout.Matrix(fineBands, fineBands);
        Embedding = layout.Matrix(fineBands, fineBands);
        Centres = layout.Matrix(MaterialShares.Count + 1, fineBands);
        HiddenOfMaterials = layout.Matrix(MaterialShares.Count, Hidden);
        HiddenOfFactors = layout.Matrix(factors, Hidden);
        ChangeOfFine = layout.Matrix(fineBands, fineBands);
        ChangeOfFactors = layout.Matrix(factors, fineBands);
        _length = layout.Length;
    }

    public Slab<double> Values { get; }

    /// <summary>The squared residual, relative to the bands' levels, at which half of a pixel's own spectrum is given up.</summary>
    public ref double ChangeScale => ref Values[3];

    /// <summary>Rows over the scaled bands, in the fine image's units.</summary>
    public Matrix Spectra { get; }

    /// <summary>From Zh's factors to the fine bands, after the change of the whole scene.</summary>
    public Matrix Predicted { get; }

    /// <summary>Divides each fine band by its level.</summary>
    public Matrix ToLevels { get; }

    /// <summary>From a residual to the noise that it likely holds, in coordinates in which noise has unit variance.</summary>
    public Matrix ToNoise { get; }

    public Matrix FromNoise { get; }

    /// <summary>For <see cref="MaterialShares"/>, as are the <see cref="Centres"/>.</summary>
    public Matrix Embedding { get; }

    public Matrix Centres { get; }

    /// <summary>What each material's spectrum has beyond the linear guess from its fine bands.</summary>
    public Matrix HiddenOfMaterials { get; }

    /// <summary>The same for each of Zh's factors.</summary>
    public Matrix HiddenOfFactors { get; }

    /// <summary>The change map is the length of a pixel's fine bands times this, plus its factors times <see cref="ChangeOfFactors"/>.</summary>
    public Matrix ChangeOfFine { get; }

    public Matrix ChangeOfFactors { get; }

    public static int Length(int factors, int fineBands, int bands) => new OtherDateModel(default, factors, fineBands, bands)._length;

    public static OtherDateModel Empty(Arena arena, int factors, int fineBands, int bands)
    {
        Slab<double> values = arena.Take<double>(Length(factors, fineBands, bands));
        (values[0], values[1], values[2]) = (factors, fineBands, bands);
        return new OtherDateModel(values);
    }

    /// <summary>The factors of the local change in a stored model; none in one of version 1.</summary>
    public static int LocalFactors(ReadOnlySpan<double> stored) => stored.IsEmpty ? 0 : (int)stored[1] + Hidden;

    /// <summary><see cref="Spectra"/> of a stored model, one after another.</summary>
    public static ReadOnlySpan<double> SpectraOf(ReadOnlySpan<double> stored) => stored.Slice(Header, ((int)stored[0] + LocalFactors(stored)) * (int)stored[2]);
}
