using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using FuVar.Inputs.Reading;
using FuVar.Inputs.Regridding;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;
using FuVar.Statistics;

namespace FuVar.Inputs.Placing;

/// <summary>Where the cube's pixels lie on the fine image and how they reach the regular grid, as views of one run of numbers that can be stored.</summary>
internal readonly struct CubePlacement
{
    // Newton's steps with one slope for the whole cube gain about a digit each.
    private const int MostSteps = 12;
    private const double Converged = 1e-3;

    private readonly Slab<PlacementFacts> _facts;

    /// <param name="values">The facts, the two node grids, the fine bands and their scales, the typical pixels and the weights.</param>
    public CubePlacement(Slab<double> values)
    {
        int next = 0;
        Values = values;
        _facts = Take(FactsLength).Cast<PlacementFacts>();
        Stated = new NodeGrid(Take(2 * NodeGrid.Length(Facts.Cube)).Cast<Place>(), Facts.Cube);
        Shift = new NodeGrid(Take(2 * NodeGrid.Length(Facts.Cube)).Cast<Place>(), Facts.Cube);
        Slab<double> selection = Take(Image.StrideUnit);
        FineBands = new BandSelection(
            selection.Cast<int>().Slice(0, Facts.FineBandCount), selection.Cast<float>().Slice(Image.StrideUnit, Facts.FineBandCount));
        Typical = new TypicalPixels(Take(TypicalLength).Cast<float>(), Facts.FineBandCount, Image.StrideUnit);
        Weights = new Matrix(Take(Ground.RichChannels * Facts.BandCount), Ground.RichChannels, Facts.BandCount);

        Slab<double> Take(int count) => values.Slice((next += count) - count, count);
    }

    public Slab<double> Values { get; }

    public ref PlacementFacts Facts => ref _facts[0];

    /// <summary>The smooth part of where the caller put each pixel.</summary>
    public NodeGrid Stated { get; }

    /// <summary>What co-registration adds to that.</summary>
    public NodeGrid Shift { get; }

    /// <summary>The fine bands that are compared with the cube.</summary>
    public BandSelection FineBands { get; }

    /// <summary>Typical pixels of those bands. Zero unless the cube is regridded.</summary>
    public TypicalPixels Typical { get; }

    /// <summary>From the detail of the ground's channels to that of the cube's selected bands. Zero unless the cube is regridded.</summary>
    public Matrix Weights { get; }

    private static int FactsLength => Unsafe.SizeOf<PlacementFacts>() / sizeof(double);

    private static int TypicalLength => TypicalPixels.Length(Ground.MostBands, Image.StrideUnit) / 2;

    public static int Length(RasterShape cube, int bands) =>
        FactsLength + (4 * NodeGrid.Length(cube)) + Image.StrideUnit + TypicalLength + (Ground.RichChannels * bands);

    public static ref readonly PlacementFacts FactsOf(ReadOnlySpan<double> stored) => ref MemoryMarshal.Cast<double, PlacementFacts>(stored)[0];

    public static CubePlacement Take(Arena arena, in PlacementFacts facts)
    {
        Slab<double> values = arena.Take<double>(Length(facts.Cube, facts.BandCount));
        values.Slice(0, FactsLength).Cast<PlacementFacts>()[0] = facts;
        return new CubePlacement(values);
    }

    public Place At(Place pixel) => Stated.At(pixel) + Shift.At(pixel);

    /// <summary>The place on the cube's grid that <see cref="At"/> takes to a fine one.</summary>
    public Place PixelAt(Place place)
    {
        AffineMap map = Facts.Map;
        Place pixel = map.StepBack(place - map.Origin), step = new(1, 1);
        for (int i = 0; i < MostSteps && step.Longer > Converged; i++)
        {
            pixel += step = map.StepBack(place - At(pixel));
        }

        return pixel;
    }

    /// <summary>The fine places around a window's pixels, and around a margin of further ones.</summary>
    public Bounds Around(RasterWindow window, double margin)
    {
        // The border bends too little for more points to matter.
        const int Steps = 8;
        Place first = new(window.Row - margin, window.Column - margin), size = new(window.Rows - 1 + (2 * margin), window.Columns - 1 + (2 * margin));
        Bounds bounds = Bounds.Empty;
        for (int i = 0; i <= Steps; i++)
        {
            double along = (double)i / Steps;
            bounds = bounds.With(At(first + (size * new Place(along, 0)))).With(At(first + (size * new Place(along, 1))));
            bounds = bounds.With(At(first + (size * new Place(0, along)))).With(At(first + (size * new Place(1, along))));
        }

        return bounds;
    }
}

/// <summary>The numbers at the start of a stored placement. Their order is part of the model's format. Lengths are in fine pixels.</summary>
[StructLayout(LayoutKind.Sequential, Pack = 4)]
internal struct PlacementFacts
{
    public RasterShape Cube, Fine;

    public int BandCount, FineBandCount;

    /// <summary>
    /// The scene frame's coarse grid on the cube's own, unless the cube is regridded, and its fine grid on the image's. Both may reach
    /// outside.
    /// </summary>
    public RasterWindow CoarseWindow, FineWindow;

    public Verdict Verdict;

    public Remedy Remedy;

    /// <summary>The places that were compared, and those of them that match.</summary>
    public int Sites, MatchedSites;

    public AffineMap Map;

    /// <summary>The size of the regular grid's pixels.</summary>
    public Place Ratio;

    /// <summary>The Gaussian that stands for the PSF here, and how far a given PSF's centre lies from its pixel's.</summary>
    public Place Sigma, Centroid;

    /// <summary>The mean of the shift that was found, whether or not it is applied.</summary>
    public Place Offset;

    /// <summary>The shift's greatest departure from its mean, and the typical distance by which tie points miss it.</summary>
    public double Range, Residual;

    /// <summary>In coarse pixels: how far stated positions stray from their smooth part, or zero where that part is all; and the search's bound.</summary>
    public double Roughness, MaxShift;
}

internal enum Verdict
{
    /// <summary>The images share too few measured pixels to tell.</summary>
    Untested,
    Match,
    NoMatch,
}

/// <summary>How the cube reaches the regular grid.</summary>
internal enum Remedy
{
    None,
    Moved,
    Regridded,
}
