using System.Numerics.Tensors;
using FuVar.Compute;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;

namespace FuVar.Calibration.Response;

/// <summary>
/// How much the two images' details tell of each other: −Σ log(1 − ρ²) over their canonical correlations ρ. No linear
/// mixing of either image's bands changes that, so it needs no response and ignores a change in gain between the dates.
/// </summary>
internal readonly struct DetailMatch
{
    /// <summary>The strips that are left out in turn to find an estimate's standard error.</summary>
    public const int Strips = 8;

    // Two vectors of averaged bands, and fewer in a small scene, where many would match anything by chance.
    private const int MostGroups = 32, PixelsPerGroup = 12;

    // Keep noiseless and featureless bands above the rounding of float32 sums.
    private const double RelativeRidge = 1e-5, RidgePerPixel = 1e-10;

    private readonly int _groups;
    private readonly int _fineBands;
    private readonly Slab<Image> _groupDetails;
    private readonly Slab<Matrix> _groupProducts;

    public DetailMatch(Arena arena, Slab<Patch> patches)
    {
        Slab<Patch> chosen = Patches = PatchChoice.Choose(arena, patches, out int pixels);
        int bands = patches[0].Coarse.Channels;
        _fineBands = patches[0].Fine.Channels;
        _groups = Math.Min(Math.Clamp(pixels / PixelsPerGroup, 3, MostGroups), bands);

        // Averages of neighbouring bands hold what principal components would, for a fraction of the work.
        Matrix averages = arena.Matrix(bands, _groups);
        for (int band = 0; band < bands; band++)
        {
            averages[band, band * _groups / bands] = (double)_groups / bands;
        }

        var grouping = new ChannelMap(arena, averages);
        Samples = arena.Take<DetailSample>(chosen.Length);
        _groupDetails = arena.Take<Image>(chosen.Length);
        for (int i = 0; i < chosen.Length; i++)
        {
            Samples[i] = new DetailSample(arena, chosen[i], grouping);
            _groupDetails[i] = Samples[i].Groups(arena);
        }

        _groupProducts = arena.Take<Matrix>(Strips);
        for (int strip = 0; strip < Strips; strip++)
        {
            _groupProducts[strip] = arena.Matrix(_groups, _groups);
        }

        SumGroupProducts(arena);
        Pixels = Weight();
    }

    /// <summary>The patches that were chosen.</summary>
    public Slab<Patch> Patches { get; }

    public Slab<DetailSample> Samples { get; }

    /// <summary>The pixels that can be compared.</summary>
    public double Pixels { get; }

    /// <summary>Whether the pixels outnumber the bands enough for a match to mean anything.</summary>
    public bool IsDetermined => Pixels >= 1.5 * (_groups + _fineBands);

    /// <summary>The correlations that a match is made of.</summary>
    public int BandPairs => _groups * _fineBands;

    /// <summary>The match that independent pixels of unrelated images give.</summary>
    public double Chance => BandPairs / (Pixels - ((_groups + _fineBands) / 2.0));

    /// <summary>Writes the match on all pixels and then, if there is room, those without each strip. No spread means the patches' own.</summary>
    public void Measure(Arena arena, GaussianSpread? spread, NoiseBias? noise, Span<double> matches)
    {
        using var scope = arena.Scope();
        Slab<Matrix> strips = StripProducts(arena, spread, out Matrix total);
        Span<double> factors = arena.Take<double>(_fineBands);
        double gain = noise is not null && spread is { } gaussian ? NoiseGain(arena, gaussian) : 0;
        for (int band = 0; band < _fineBands; band++)
        {
            factors[band] = noise?.Factor(band, total[_groups + band, _groups + band], gain) ?? 1;
        }

        matches[0] = Match(arena, arena.Copy(total), factors);
        for (int strip = 0; strip + 1 < matches.Length; strip++)
        {
            TensorPrimitives.Subtract<double>(total.Values, strips[strip].Values, strips[strip].Values);
            matches[strip + 1] = Match(arena, strips[strip], factors);
        }
    }

    /// <summary>The share of a multispectral band's detail that the hyperspectral bands do not explain, in the band where it is least.</summary>
    public double Unexplained(Arena arena, GaussianSpread spread)
    {
        using var scope = arena.Scope();
        StripProducts(arena, spread, out Matrix joint);
        AddRidge(joint);
        Matrix factor = arena.Copy(joint);
        if (!Cholesky.TryFactor(factor))
        {
            return 1;
        }

        // Past the groups' columns, a row of the factor holds what they leave of that band. Its diagonal is stored inverted.
        double share = 1;
        for (int row = _groups; row < joint.Rows; row++)
        {
            double left = TensorPrimitives.SumOfSquares<double>(factor.Row(row)[_groups..row]) + Math.Pow(factor[row, row], -2);
            share = Math.Min(share, left / joint[row, row]);
        }

        return Math.Min(share * Weight() / Math.Max(Weight() - _groups, 1), 1);
    }

    /// <summary>Prepares to measure spreads near this one without the noise's bias.</summary>
    public void Anchor(Arena arena, GaussianSpread spread, NoiseBias noise)
    {
        using var scope = arena.Scope();
        StripProducts(arena, spread, out Matrix total);
        noise.Anchor(total, NoiseGain(arena, spread));
    }

    /// <summary>Takes weight from the pixels where the images disagree: clouds, and ground that changed.</summary>
    public void Reweigh(Arena arena, GaussianSpread? spread)
    {
        using var scope = arena.Scope();
        StripProducts(arena, spread, out Matrix factor);
        AddRidge(factor);
        if (!Cholesky.TryFactor(factor))
        {
            return;
        }

        // The last rows of L⁻¹ whiten what the groups leave unexplained; L⁻ᵀeᵢ solves L Lᵀ x = L eᵢ.
        Matrix whitening = arena.Matrix(_fineBands, factor.Rows);
        for (int band = 0; band < _fineBands; band++)
        {
            int column = _groups + band;
            for (int row = column; row < factor.Rows; row++)
            {
                whitening[band, row] = row == column ? 1 / factor[row, row] : factor[row, column];
            }

            Cholesky.Solve(factor, whitening.Row(band));
        }

        whitening = whitening.Transposed(arena);
        double scale = Math.Sqrt(Math.Max(Weight() - _groups, 1));
        ChannelMap fromGroups = new(arena, whitening.SliceRows(0, _groups), scale), fromFine = new(arena, whitening.SliceRows(_groups, _fineBands), scale);
        for (int i = 0; i < Samples.Length; i++)
        {
            using var sampleScope = arena.Scope();
            Samples[i].Reweigh(arena, spread, fromGroups, fromFine);
            Samples[i].Groups(arena).Values.Span.CopyTo(_groupDetails[i].Values);
        }

        SumGroupProducts(arena);
    }

    private static Image Strip(Image image, int strip)
    {
        int first = image.PixelCount * strip / Strips;
        return image.SlicePixels(first, (image.PixelCount * (strip + 1) / Strips) - first);
    }

    private double Weight()
    {
        double weight = 0;
        foreach (DetailSample sample in Samples.Span)
        {
            weight += sample.Weight;
        }

        return weight;
    }

    private double NoiseGain(Arena arena, GaussianSpread spread) => Weight() * Samples[0].NoiseGain(arena, spread);

    private void SumGroupProducts(Arena arena)
    {
        for (int strip = 0; strip < Strips; strip++)
        {
            _groupProducts[strip].Values.Span.Clear();
            foreach (Image groups in _groupDetails.Span)
            {
                ChannelMap.AddProducts(arena, Strip(groups, strip), Strip(groups, strip), _groupProducts[strip]);
            }
        }
    }

    // The lower triangle of each strip's sums of products, the groups first and the multispectral bands after them.
    private Slab<Matrix> StripProducts(Arena arena, GaussianSpread? spread, out Matrix total)
    {
        int size = _groups + _fineBands;
        Matrix cross = arena.Matrix(Strips * _fineBands, _groups), own = arena.Matrix(Strips * _fineBands, _fineBands);
        for (int i = 0; i < Samples.Length; i++)
        {
            using var scope = arena.Scope();
            Image fine = Samples[i].Multispectral(arena, spread);
            for (int strip = 0; strip < Strips; strip++)
            {
                ChannelMap.AddProducts(arena, Strip(fine, strip), Strip(_groupDetails[i], strip), cross.SliceRows(strip * _fineBands, _fineBands));
                ChannelMap.AddProducts(arena, Strip(fine, strip), Strip(fine, strip), own.SliceRows(strip * _fineBands, _fineBands));
            }
        }

        total = arena.Matrix(size, size);
        Slab<Matrix> strips = arena.Take<Matrix>(Strips);
        for (int strip = 0; strip < Strips; strip++)
        {
            Matrix joint = strips[strip] = arena.Matrix(size, size);
            for (int group = 0; group < _groups; group++)
            {
                _groupProducts[strip].Row(group).CopyTo(joint.Row(group));
            }

            for (int band = 0; band < _fineBands; band++)
            {
                cross.Row((strip * _fineBands) + band).CopyTo(joint.Row(_groups + band));
                own.Row((strip * _fineBands) + band).CopyTo(joint.Row(_groups + band)[_groups..]);
            }

            TensorPrimitives.Add<double>(total.Values, joint.Values, total.Values);
        }

        return strips;
    }

    // The log-determinant of the multispectral products, less that of their part which the groups leave unexplained.
    private double Match(Arena arena, Matrix joint, ReadOnlySpan<double> factors)
    {
        AddRidge(joint);
        Matrix own = arena.Matrix(_fineBands, _fineBands);
        double explained = Math.Min(_groups / Weight(), 1);
        for (int band = 0; band < _fineBands; band++)
        {
            joint.Row(_groups + band)[_groups..].CopyTo(own.Row(band));
            own[band, band] *= factors[band];

            // The groups explain a part of the noise by chance.
            joint[_groups + band, _groups + band] *= double.Lerp(factors[band], 1, explained);
        }

        double match = 0;
        bool factored = Cholesky.TryFactor(joint) && Cholesky.TryFactor(own);
        for (int band = 0; factored && band < _fineBands; band++)
        {
            match += 2 * Math.Log(joint[_groups + band, _groups + band] / own[band, band]);
        }

        return factored ? match : double.NaN;
    }

    private void AddRidge(Matrix joint)
    {
        for (int i = 0; i < joint.Rows; i++)
        {
            joint[i, i] += (RelativeRidge * joint[i, i]) + (RidgePerPixel * Pixels);
        }
    }
}
