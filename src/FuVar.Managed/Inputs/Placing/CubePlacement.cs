using System.Runtime.InteropServices;
using FuVar.Inputs.Reading;
using FuVar.Memory;
using FuVar.Spatial;
using FuVar.Statistics;

namespace FuVar.Inputs.Placing;

/// <summary>Where the pixels of one group of the cube's bands lie on the fine image, and how they reach the frame, as views of one stored table.</summary>
internal readonly struct CubePlacement
{
    /// <summary>The fine bands that are compared with the cube, at most. With the share that was measured they fill one vector.</summary>
    public const int MostFineBands = Image.StrideUnit - 1;

    /// <summary>That vector, and one of distances to typical pixels.</summary>
    public const int Features = 2 * Image.StrideUnit;

    // Newton's steps with one slope for the whole cube gain about a digit each.
    private const int MostSteps = 12;
    private const double Converged = 1e-3;

    private readonly Slab<PlacementFacts> _facts;
    private readonly Slab<GroupFacts> _group;
    private readonly int _length;

    public CubePlacement(Slab<double> values)
        : this(values, FactsOf(values))
    {
    }

    private CubePlacement(Slab<double> values, in PlacementFacts sizes)
    {
        const int Lanes = Image.StrideUnit;
        var layout = new TableLayout(values);
        Values = values;
        _facts = layout.Take<PlacementFacts>(1);
        Stated = new NodeGrid(layout.Take<Place>(NodeGrid.Length(sizes.Cube)), sizes.Cube);
        Shift = new NodeGrid(layout.Take<Place>(NodeGrid.Length(sizes.Cube)), sizes.Cube);
        FineBands = new BandSelection(layout.Take<int>(Lanes).Slice(0, sizes.FineBandCount), layout.Take<float>(Lanes).Slice(0, sizes.FineBandCount));
        Typical = new TypicalPixels(layout.Take<float>(TypicalPixels.Length(MostFineBands, Lanes)), sizes.FineBandCount, Lanes);
        Weights = layout.Matrix(Features, sizes.BandCount);
        _group = layout.Take<GroupFacts>(1);
        JitterOfCube = layout.Matrix(Lanes, sizes.BandCount);
        JitterOfFine = layout.Matrix(Features, Lanes);
        _length = layout.Length;
    }

    public Slab<double> Values { get; }

    public ref PlacementFacts Facts => ref _facts[0];

    /// <summary>The smooth part of where the caller put each pixel.</summary>
    public NodeGrid Stated { get; }

    /// <summary>What co-registration adds to that.</summary>
    public NodeGrid Shift { get; }

    /// <summary>The fine bands that are compared with the cube.</summary>
    public BandSelection FineBands { get; }

    /// <summary>Typical pixels of those bands.</summary>
    public TypicalPixels Typical { get; }

    /// <summary>From the detail of the fine image's features to that of the cube's selected bands. Zero unless the pixels are resampled.</summary>
    public Matrix Weights { get; }

    /// <summary>From the cube's selected bands to components whose misfit is white, in which a pixel's true place is looked for.</summary>
    public Matrix JitterOfCube { get; }

    /// <summary>From the fine image's features to the same components.</summary>
    public Matrix JitterOfFine { get; }

    public ref GroupFacts Group => ref _group[0];

    /// <summary>Whether the pixels reach the frame through a regridder.</summary>
    public bool IsResampled => Facts.Correction == Correction.Regridded || Group.Jitter > 0 || Group.FrameSigma != default;

    public static int Length(RasterShape cube, int bands) => new CubePlacement(default, new PlacementFacts { Cube = cube, BandCount = bands })._length;

    public static ref readonly PlacementFacts FactsOf(ReadOnlySpan<double> stored) => ref MemoryMarshal.Cast<double, PlacementFacts>(stored)[0];

    public static CubePlacement Take(Arena arena, in PlacementFacts facts)
    {
        var placement = new CubePlacement(arena.Take<double>(Length(facts.Cube, facts.BandCount)), facts);
        placement.Facts = facts;
        return placement;
    }

    public CubePlacement Copy(Arena arena) => new(arena.Copy<double>(Values));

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
