using System.Runtime.CompilerServices;
using FuVar.Calibration.Bands;
using FuVar.Calibration.Placement;
using FuVar.Calibration.Psf;
using FuVar.Calibration.Sites;
using FuVar.Compute;
using FuVar.Diagnostics;
using FuVar.Inputs;
using FuVar.Inputs.Enlarged;
using FuVar.Inputs.Placing;
using FuVar.Inputs.Reading;
using FuVar.Inputs.Regridding;
using FuVar.Inputs.Survey;
using FuVar.Kernels;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;
using FuVar.Statistics;

namespace FuVar.Calibration;

/// <summary>
/// Measures where each group of bands lies and through which PSF it sees the ground, and sets the stages so that every method
/// gets both images in place on one frame.
/// </summary>
internal ref struct PairCalibration
{
    // In fine pixels: as far as the methods' slopes follow a shift better than resampling does.
    private const double LeastFineMove = 2.0 / 3;

    // In fine pixels. Under a given PSF the cube is moved by whole pixels, which keep that as it is, if this errs by no more.
    private const double WholeShift = 0.15;

    private readonly Worker _worker;
    private readonly InputStages _stages;
    private readonly InputModel _model;
    private readonly FusionProblem _problem;
    private readonly ref readonly StatedPlacement _stated;
    private readonly ref readonly SceneSurvey _survey;
    private Groups _groups;
    private int _count;

    public PairCalibration(Worker worker, InputStages stages, InputModel model, FusionProblem problem, ref readonly StatedPlacement stated,
        ref readonly SceneSurvey survey)
    {
        (_worker, _stages, _model, _problem) = (worker, stages, model, problem);
        _stated = ref stated;
        _survey = ref survey;
    }

    private readonly Arena Arena => _worker.Arena;

    /// <summary>Fills the model's shifts and placements, and binds the stages to the frame.</summary>
    /// <param name="mayNarrow">Whether a given PSF gives way to a clearly narrower estimate.</param>
    public (SceneFrame Frame, FramePsf Psf) Run(bool mayNarrow)
    {
        using var stage = Telemetry.Measure(Stage.Align);
        using var scope = Arena.Scope();
        _model.FineShifts.Resize(1, _stated.Fine.Bands).Clear();
        FindStatedGroups();
        if (_groups[0].Placement.Facts is { Verdict: Verdict.Match, MaxShift: > 0 })
        {
            FindBandsApart();
        }

        for (int group = 0; group < _count; group++)
        {
            GroupCalibration.Finish(_worker, _groups[group], _survey, _groups[group].Placement.Group.IsNative ? _model.Enlargement.Partial : null);
        }

        PutMainGroupFirst();
        CubePlacement main = _groups[0].Placement;
        SceneFrame frame = ChooseFrame(main);
        bool keepsGiven = _problem.PointSpread is not null && main.Facts is not { Correction: Correction.Regridded, Verdict: Verdict.Match };
        FramePsf psf = !keepsGiven ? FramePsf.Estimated(Arena, main, frame.Geometry)
            : mayNarrow ? FramePsf.Checked(Arena, main, frame.Geometry, _problem.PointSpread!, PsfWidth.Doubt(_groups[0]))
            : new FramePsf(PsfSource.Given);
        Store();
        _stages.Bind(_problem, _model);
        return (frame, psf);
    }

    /// <summary>Starts a group for the bands that were enlarged, and one for each that the caller names among the others.</summary>
    private void FindStatedGroups()
    {
        ReadOnlySpan<int> bands = _survey.Coarse.Bands, named = _problem.BandGroups.Span;
        Span<int> labels = Arena.Take<int>(bands.Length);
        for (int i = 0; i < labels.Length; i++)
        {
            bool enlarged = _model.Enlargement.Partial is not null && _model.Enlargement.Bands.Values[bands[i]];
            labels[i] = enlarged ? GridReader.MostGroups - 1 : named.IsEmpty ? 0 : named[bands[i]];
        }

        CubePlacement first = Begin(_stated);
        for (int label = 0; label < GridReader.MostGroups; label++)
        {
            Span<bool> members = Arena.Take<bool>(bands.Length);
            for (int i = 0; i < members.Length; i++)
            {
                members[i] = labels[i] == label;
            }

            if (members.Contains(true))
            {
                NativeGrid? native = label == GridReader.MostGroups - 1 && _count > 0 ? _model.Enlargement.Partial : null;
                CubePlacement placement = native is { } grid ? Begin(_stated.On(grid)) : first.Copy(Arena);
                placement.Group.IsNative = native is not null;
                var images = new SiteImages(
                    new PixelReader(native is null ? _stages.Cube : _stages.NativeGroup, _survey.Coarse), _survey.Moments,
                    new PixelReader(_stages.UnsharpenedFine, placement.FineBands), _stages.Positions);
                _groups[_count++] =
                    GroupCalibration.Find(_worker, images, placement, BandLanes.Of(Arena, _survey.Moments.Covariance, members), _survey, native);
            }
        }
    }

    /// <summary>The placement as it is stated, with the fine bands that are compared and their typical pixels.</summary>
    private readonly CubePlacement Begin(in StatedPlacement stated)
    {
        // An enlarged band's blocks and blur would pass for detail.
        ReadOnlySpan<bool> sharpened = _survey.Sharpened;
        int finest = sharpened.Count(false), count = Math.Min(finest, CubePlacement.MostFineBands);
        CubePlacement placement = CubePlacement.Take(Arena, new PlacementFacts
        {
            Cube = stated.Cube,
            Fine = stated.Fine,
            BandCount = _survey.Coarse.Count,
            FineBandCount = count,
            Map = stated.Map,
            Ratio = stated.Ratio,
            Sigma = Footprint.Typical * stated.Ratio,
            MaxShift = stated.MaxShift,
        });

        using var scope = Arena.Scope();
        Matrix chosen = Arena.Matrix(sharpened.Length, count);
        for (int band = 0, seen = 0, taken = 0; taken < count; band++)
        {
            if (!sharpened[band] && seen++ == taken * finest / count)
            {
                placement.FineBands.Bands[taken] = _survey.Fine.Bands[band];
                placement.FineBands.Scales[taken] = _survey.Fine.Scales[band];
                chosen[band, taken++] = 1;
            }
        }

        placement.Typical.Fit(_worker, new ChannelMap(Arena, chosen).Apply(Arena, _survey.FewFinePixels(Arena)));
        if (_problem.PointSpread?.ToBlur(Arena, new GridGeometry(new AxisGeometry(stated.Ratio.Y), new AxisGeometry(stated.Ratio.X))) is { } given)
        {
            placement.Facts.Centroid = new Place(given.Y.Centroid, given.X.Centroid);
            placement.Facts.Sigma = Footprint.Bounded(new Place(Math.Sqrt(given.Y.Variance), Math.Sqrt(given.X.Variance)), stated.Ratio);
        }

        PositionReader.FitNodes(_worker, _stages.Positions, placement);
        return placement;
    }

    /// <summary>Bands that disagree may lie apart in either image. Both are tried, and the judge's favourite is kept first.</summary>
    private void FindBandsApart()
    {
        bool findsGroups = _problem.BandGroups.IsEmpty;
        CubeSplit? split = findsGroups ? CubeSplit.Try(_worker, _groups[0], varies: true) : null;
        if (_count == 1 && FineBandShifts.AreLikely(Arena, _groups[0]) && TryFineShifts(split?.Gain ?? 0))
        {
            split = findsGroups ? CubeSplit.Try(_worker, _groups[0], varies: true) : null;
        }

        if (split is { } found)
        {
            Adopt(0, found);
            for (int group = 0, count = _count; group < count && _count < GridReader.MostGroups; group++)
            {
                if (!_groups[group].Placement.Group.IsNative && CubeSplit.Try(_worker, _groups[group], varies: true) is { } further)
                {
                    Adopt(group, further);
                }
            }
        }
    }

    private readonly bool TryFineShifts(double rivalGain)
    {
        using var scope = Arena.Scope();
        SiteSet set = _groups[0] with { FindsBands = true };
        set.Compare(_worker);
        Span<SiteCell> together = Arena.Copy<SiteCell>(set.Cells);
        Span<double> before = Arena.Copy<double>(set.Placement.Values);
        FineBandShifts.Follow(_worker, set with { IsOnTrial = true }, _model.FineShifts.Values);
        Settling.Run(_worker, set with { IsOnTrial = true }, varies: true);
        Judge judge = set.JudgedAgainst(together);
        bool kept = judge.Agrees && judge.Gain > rivalGain;
        if (!kept)
        {
            _model.FineShifts.Values.Clear();
            set.RefreshFine(_worker);
            before.CopyTo(set.Placement.Values);
        }

        Settling.Run(_worker, set, varies: true);
        return kept;
    }

    private void Adopt(int group, in CubeSplit split)
    {
        (_groups[group], _groups[_count], _) = split.Refined(_worker);
        Settling.Run(_worker, _groups[group] with { FindsBands = true }, varies: true);
        Settling.Run(_worker, _groups[_count++] with { FindsBands = true }, varies: true);
    }

    /// <summary>The frame is that of the sharpest group. Among equals it is the one that would lose most by being resampled.</summary>
    private void PutMainGroupFirst()
    {
        const double Sharper = 0.87;
        for (int group = 1; group < _count; group++)
        {
            (SiteSet main, SiteSet other) = (_groups[0], _groups[group]);
            double width = other.Placement.Facts.Sigma.Length / main.Placement.Facts.Sigma.Length;
            bool losesMore = other.Placement.Group.Unexplained * other.Lanes.Bands > main.Placement.Group.Unexplained * main.Lanes.Bands;
            if (!other.Placement.Group.IsNative && (width < Sharper || (width < 1 / Sharper && losesMore)))
            {
                (_groups[0], _groups[group]) = (other, main);
            }
        }
    }

    /// <summary>Shares the main group's shift out between its grid, the fine image and the PSF, and leaves in it what its grid took.</summary>
    private readonly SceneFrame ChooseFrame(in CubePlacement main)
    {
        ref PlacementFacts facts = ref main.Facts;
        if (RegularGrid.Upright(_stated, main) is not { } geometry)
        {
            facts.Correction = Correction.Regridded;
            return RegularGrid.Regridded(_stated, main);
        }

        bool mayMove = facts is { Verdict: Verdict.Match, MaxShift: > 0 };
        Place beyondPsf = main.Group.Unexplained > 0 ? facts.Offset - facts.Centroid : default, move = default, fineMove = default;
        if (_problem.PointSpread is null)
        {
            move = mayMove ? RegularGrid.WholeMove(facts, geometry) : default;
        }
        else if (mayMove && (beyondPsf / facts.Ratio).Longer >= GroupCalibration.PsfReach)
        {
            move = new Place(Snapped(beyondPsf.Y), Snapped(beyondPsf.X));
        }
        else if (beyondPsf.Longer > LeastFineMove && FieldFit.JudgeOffset(_groups[0], facts.Centroid).Agrees)
        {
            // A given PSF says where the result lies, so the fine image comes to the cube.
            fineMove = beyondPsf;
        }

        facts.Correction = move == default ? Correction.None : Correction.Moved;
        main.Shift.Nodes.Span.Fill(move);
        main.Group.PsfShift = facts.Offset - move - fineMove;
        foreach (ref Place shift in _model.FineShifts.Values)
        {
            shift += fineMove;
        }

        for (int group = 1; group < _count; group++)
        {
            _groups[group].Placement.Group.PsfShift = main.Group.PsfShift;
            foreach (ref Place node in _groups[group].Placement.Shift.Nodes.Span)
            {
                node -= fineMove + main.Group.PsfShift;
            }
        }

        return RegularGrid.Moved(_stated, ref facts, geometry, move);

        static double Snapped(double shift) => Math.Abs(shift - Math.Round(shift)) < WholeShift ? Math.Round(shift) : shift;
    }

    private readonly void Store()
    {
        CubePlacement main = _groups[0].Placement;
        _model.Placements.Resize(_count, main.Values.Length).Clear();
        Span<int> groupOfBand = _model.GroupOfBand.Resize(1, _count > 1 ? _survey.Coarse.Count : 0);
        for (int group = 0; group < _count; group++)
        {
            SiteSet set = _groups[group];
            if (group > 0)
            {
                set.Placement.Facts.Correction = Correction.Regridded;
                set.Placement.Group.FrameSigma = main.Facts.Sigma;
            }

            if (set.Placement.IsResampled)
            {
                GroupCalibration.FitPrediction(_worker, set);
            }

            set.Placement.Values.Span.CopyTo(_model.Placements.Row(group));
            for (int band = 0; band < groupOfBand.Length; band++)
            {
                groupOfBand[band] = set.Lanes.LaneOfBand[band] >= 0 ? group : groupOfBand[band];
            }
        }
    }

    [InlineArray(GridReader.MostGroups)]
    private struct Groups
    {
        private SiteSet _first;
    }
}
