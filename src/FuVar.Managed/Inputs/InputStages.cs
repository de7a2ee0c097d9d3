using FuVar.Compute;
using FuVar.Inputs.Enlarged;
using FuVar.Inputs.Placing;
using FuVar.Inputs.Reading;
using FuVar.Inputs.Regridding;
using FuVar.Inputs.Screening;
using FuVar.Inputs.Sharpening;
using FuVar.Inputs.Survey;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;

namespace FuVar.Inputs;

/// <summary>
/// A workspace's stages from the caller's images to the methods. Each reads the one before it by window, and follows its
/// tables in an <see cref="InputModel"/>. A new stage takes a line in the constructor and one in <see cref="Bind"/>.
/// </summary>
internal sealed class InputStages
{
    private readonly SourceStage _fineSource = new();
    private readonly NativeStage _native, _nativeGroup;
    private readonly SharpenedStage _sharpened;
    private readonly ShiftedStage _shifted, _shiftedUnsharpened;
    private readonly PlacedStage _framedCube = new(), _wholeCube = new(), _wholeNativeGroup = new(), _framedFine = new();
    private InputModel _model = null!;

    public InputStages()
    {
        _native = new NativeStage(GivenCube);
        Cube = new ScreenedStage(_native);
        _nativeGroup = new NativeStage(Cube);

        ScreenedFine = new ScreenedStage(_fineSource);
        _sharpened = new SharpenedStage(ScreenedFine);
        _shifted = new ShiftedStage(_sharpened);
        _shiftedUnsharpened = new ShiftedStage(ScreenedFine);
    }

    public SourceStage GivenCube { get; } = new();

    /// <summary>The cleaned cube on its own pixels.</summary>
    public ScreenedStage Cube { get; }

    /// <summary>The same on the true pixels of those bands that alone were enlarged.</summary>
    public RasterStage NativeGroup => _nativeGroup;

    public ScreenedStage ScreenedFine { get; }

    /// <summary>The whole fine image, ready to use.</summary>
    public RasterStage WholeFine => _shifted;

    /// <summary>The same without sharpening, which is enough to compare its finest bands with the cube.</summary>
    public RasterStage UnsharpenedFine => _shiftedUnsharpened;

    /// <summary>The fine image on the frame's grid.</summary>
    public RasterStage Fine => _framedFine;

    public IRasterSource? Positions { get; private set; }

    /// <summary>Set where several pairs share one cube.</summary>
    public CubeSurveyMemo? CubeMemo { get; set; }

    /// <summary>A bound on what any thread needs to read one chunk of either image, or for its share of the survey.</summary>
    public static long ReadingBytes(RasterShape cube, RasterShape fine)
    {
        long screening = ScreenedStage.Bytes(fine, Math.Max(RowChunks.MostPixels(fine.Extent, fine.Bands), SharpenedStage.LargestPiece(fine).PixelCount));
        long ofFine = PixelReader.Bytes(fine.Extent, fine.Bands)
            + Math.Max(ShiftedStage.Bytes(fine) + SharpenedStage.Bytes(fine, screening), SharpeningFit.WorkBytes(fine));
        long ofCube = PixelReader.Bytes(cube.Extent, cube.Bands) + NativeStage.Bytes(cube)
            + Math.Max(ScreenedStage.Bytes(cube, RowChunks.MostPixels(cube.Extent, cube.Bands)), SurveyPass.WorkBytes(cube.Bands));
        return Math.Max(ofFine, ofCube);
    }

    /// <summary>While a model is being fitted, this is called again after each step that changes a size.</summary>
    public void Bind(FusionProblem problem, InputModel model)
    {
        _model = model;
        GivenCube.Source = problem.Hyperspectral;
        _fineSource.Source = problem.Multispectral;
        Positions = problem.Positions;
        _native.Grid = model.Enlargement.Whole;
        _nativeGroup.Grid = model.Enlargement.Partial;
        Cube.Screen = model.Cleaning.Coarse;
        ScreenedFine.Screen = model.Cleaning.Fine;
        _sharpened.Model = model.Cleaning.Sharpening;
        _shifted.Shifts = _shiftedUnsharpened.Shifts = model.FineShifts;

        PlacementFacts? placed = model.Placements.Rows > 0 ? CubePlacement.FactsOf(model.Placements.Values) : null;
        if (placed is { Roughness: > 0 } && Positions?.Shape != Cube.Shape with { Bands = 2 })
        {
            throw new FusionInputException(
                $"The model was fitted with a position for each of the cube's {Cube.Shape.Rows} × {Cube.Shape.Columns} pixels, and needs them again.");
        }

        _framedCube.Bind(Cube, placed?.CoarseWindow ?? Cube.Shape.Extent);
        _wholeCube.Bind(Cube, Cube.Shape.Extent);
        _wholeNativeGroup.Bind(_nativeGroup, _nativeGroup.Shape.Extent);
        _framedFine.Bind(_shifted, placed?.FineWindow ?? _shifted.Shape.Extent);
    }

    /// <summary>Lets go of the caller's images.</summary>
    public void Release() => GivenCube.Source = _fineSource.Source = Positions = null;

    /// <summary>The cube on the frame's grid, with all its bands in one place and seen through one PSF.</summary>
    public GridReader FramedCube(Worker worker, in SceneFrame frame, BandSelection bands, Projection projection = default)
    {
        Arena arena = worker.Arena;
        var reader = new GridReader(new PixelReader(_framedCube, Members(arena, bands, 0), projection));
        for (int group = 0; group < _model.Placements.Rows; group++)
        {
            CubePlacement placement = _model.Placement(arena, group);
            if (placement.IsResampled)
            {
                RasterWindow fine = CubePlacement.FactsOf(_model.Placements.Values).FineWindow;
                AffineMap grid = AffineMap.Of(frame.Geometry);
                var cube = new PixelReader(
                    placement.Group.IsNative ? _wholeNativeGroup : _wholeCube, Members(arena, bands, group),
                        group == 0 ? projection : projection.WithoutOrigin(arena));
                reader.Resample(group, new Regridder(
                    worker, placement, grid with { Origin = grid.Origin + new Place(fine.Row, fine.Column) }, cube,
                    new PixelReader(UnsharpenedFine, placement.FineBands), Positions));
            }
        }

        return reader;
    }

    /// <summary>The selection with a factor of zero on the bands of other groups.</summary>
    private BandSelection Members(Arena arena, BandSelection bands, int group)
    {
        Slab<float> scales = arena.Copy<float>(bands.Scales);
        for (int band = 0; band < _model.GroupOfBand.Columns; band++)
        {
            scales[band] = _model.GroupOfBand.Values[band] == group ? scales[band] : 0;
        }

        return bands with { Scales = scales };
    }
}
