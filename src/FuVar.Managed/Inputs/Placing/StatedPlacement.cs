using FuVar.Inputs.Enlarged;
using FuVar.Patches;
using FuVar.Spatial;
using static System.FormattableString;

namespace FuVar.Inputs.Placing;

/// <summary>Where the caller says that the cube lies, as far as a few of its positions tell.</summary>
/// <param name="Cube">The cube's size.</param>
/// <param name="Fine">The fine image's size.</param>
/// <param name="Map">Exact for a cube with a geometry, and the nearest affine map for one with positions.</param>
/// <param name="Geometry">Null for a cube with positions.</param>
/// <param name="Cut">See <see cref="FusionProblem.CutToCoverage"/>.</param>
/// <param name="MaxShift">In coarse pixels.</param>
internal readonly record struct StatedPlacement(RasterShape Cube, RasterShape Fine, AffineMap Map, GridGeometry? Geometry, bool Cut, double MaxShift)
{
    public const int LargestShift = 64;

    // Positions are probed on a lattice of this side, and on a denser one where too few of them are known.
    private const int Probes = 7, MostProbes = 7 << 4;

    // Pixels of less than this many fine ones are the finer of the two, and not a ratio of one.
    private const double LeastRatio = 0.98;

    /// <summary>The size of the regular grid's pixels, in fine ones.</summary>
    public Place Ratio { get; init; }

    /// <summary>Both images' own grids, for the survey. Where any part of either may end in the result, one is stretched over the other.</summary>
    public SceneFrame SurveyFrame => new(Cube, Fine, Geometry is { } given && !Cut
        ? given
        : new GridGeometry(new AxisGeometry((double)Fine.Rows / Cube.Rows), new AxisGeometry((double)Fine.Columns / Cube.Columns)));

    public static StatedPlacement Of(FusionProblem problem, FusionOptions options)
    {
        (RasterShape cube, RasterShape fine) = (problem.Hyperspectral.Shape, problem.Multispectral.Shape);
        GridGeometry? geometry = problem.Positions is not null ? null
            : problem.Geometry ?? new GridGeometry(new AxisGeometry((double)fine.Rows / cube.Rows), new AxisGeometry((double)fine.Columns / cube.Columns));
        AffineMap map = geometry is { } given ? AffineMap.Of(given) : Probe(problem.Positions!, cube);
        return new StatedPlacement(cube, fine, map, geometry, problem.CutToCoverage, options.MaxShift ?? FusionOptions.DefaultMaxShift)
        {
            Ratio = geometry is { } upright ? new(upright.Y.Ratio, upright.X.Ratio) : new(Whole(map.PixelSize.Y), Whole(map.PixelSize.X)),
        };

        // With a whole number of fine pixels in each, all coarse pixels have the same weights.
        static double Whole(double ratio) => ratio >= LeastRatio ? Math.Round(ratio) : ratio;
    }

    /// <summary>The same for the true pixels of an upright cube that was enlarged.</summary>
    public StatedPlacement On(in NativeGrid native)
    {
        var geometry = new GridGeometry(native.Y.On(Geometry!.Value.Y), native.X.On(Geometry.Value.X));
        return this with
        {
            Cube = native.ShapeOf(Cube),
            Geometry = geometry,
            Map = AffineMap.Of(geometry),
            Ratio = new Place(geometry.Y.Ratio, geometry.X.Ratio),
        };
    }

    /// <summary>The fine pixels, in the image or not, that the cube can cover if it moves by so many of its own.</summary>
    public RasterWindow Reach(double shift)
    {
        Bounds bounds = Bounds.Empty;
        for (int corner = 0; corner < 4; corner++)
        {
            bounds = bounds.With(Map.At(new Place(corner < 2 ? -shift : Cube.Rows - 1 + shift, corner % 2 == 0 ? -shift : Cube.Columns - 1 + shift)));
        }

        return bounds.Pixels((int)(Ratio.Y / 2), (int)(Ratio.X / 2));
    }

    private static AffineMap Probe(IRasterSource positions, RasterShape cube)
    {
        if (positions.Shape != cube with { Bands = 2 })
        {
            throw new FusionInputException($"The positions are {positions.Shape}; a cube of {cube} needs {cube with { Bands = 2 }}.");
        }

        Span<float> place = stackalloc float[2];
        for (int side = Probes; side <= MostProbes; side *= 4)
        {
            var fit = default(AffineMap.Fit);
            for (int i = 0; i < side * side; i++)
            {
                var pixel = new RasterWindow((int)(((i / side) + 0.5) * cube.Rows / side), (int)(((i % side) + 0.5) * cube.Columns / side), 1, 1);
                positions.Read(pixel, place);
                fit.Add(Place.CentreOf(pixel), new Place(place[0], place[1]));
            }

            if (fit.Result() is { } map)
            {
                return map;
            }
        }

        throw new FusionInputException(Invariant($"The positions of the {cube.Rows} × {cube.Columns} hyperspectral pixels are missing, or lie on one line."));
    }
}
