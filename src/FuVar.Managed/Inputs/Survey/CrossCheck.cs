using FuVar.Compute;
using FuVar.Inputs.Reading;
using FuVar.Inputs.Screening;
using FuVar.Memory;

namespace FuVar.Inputs.Survey;

/// <summary>Lets each image vouch for the bright pixels that the other's screen would leave out.</summary>
internal static class CrossCheck
{
    // In coarse pixels: the blur, and the error of ordinary map positions.
    private const int Slack = 2;

    // The other image must show this share of the light that the pixel implies. Dates and bands differ.
    private const double LeastShare = 0.5;

    /// <param name="worker">The leading thread.</param>
    /// <param name="problem">For its positions.</param>
    /// <param name="geometry">The cube's nominal place. With positions, only its ratio is used.</param>
    /// <param name="shift">
    /// How far, in coarse pixels, the cube may be from that place. Only the cube's pixels get this benefit of the doubt, because
    /// leaving one out makes a hole.
    /// </param>
    /// <param name="cube">Surveyed; again, if a pixel is restored.</param>
    /// <param name="image">Likewise.</param>
    public static void Run(Worker worker, FusionProblem problem, GridGeometry geometry, double shift, in ImageSurvey cube, in ImageSurvey image)
    {
        using var scope = worker.Arena.Scope();
        int inCube = cube.Suspects.Length;
        Slab<bool> shown = worker.Arena.Take<bool>(inCube + (problem.Positions is null ? image.Suspects.Length : 0));
        worker.For(shown.Length, new Asking(problem.Positions, geometry, Math.Min(shift, FusionOptions.DefaultMaxShift) + Slack, cube, image, shown));
        Confirm(worker, cube, shown.Span[..inCube]);
        Confirm(worker, image, shown.Span[inCube..]);
    }

    private static void Confirm(Worker worker, in ImageSurvey survey, ReadOnlySpan<bool> shown)
    {
        Span<long> confirmed = survey.Stage.Screen.Confirmed.Resize(1, shown.Count(true));
        for (int i = 0, count = 0; count < confirmed.Length; i++)
        {
            confirmed[count] = ((long)survey.Suspects[i].Row * survey.Stage.Shape.Columns) + survey.Suspects[i].Column;
            count += shown[i] ? 1 : 0;
        }

        if (!confirmed.IsEmpty)
        {
            confirmed.Sort();
            survey.Repeat(worker);
        }
    }

    private readonly struct Asking(IRasterSource? positions, GridGeometry geometry, double reach, ImageSurvey cube, ImageSurvey image, Slab<bool> shown) : IJob
    {
        public void Run(int item, Worker worker)
        {
            (AxisGeometry y, AxisGeometry x) = (geometry.Y, geometry.X);
            if (item >= cube.Suspects.Length)
            {
                Suspect fine = image.Suspects[item - cube.Suspects.Length];
                RasterWindow near = Around((fine.Row + 0.5 - y.Offset) / y.Ratio, (fine.Column + 0.5 - x.Offset) / x.Ratio, Slack);
                shown[item] = SecondOpinion.Shows(worker, cube.Stage, near, LeastShare * fine.Brightness / (y.Ratio * x.Ratio));
                return;
            }

            Suspect coarse = cube.Suspects[item];
            Span<float> place = [(float)(y.Offset + ((coarse.Row + 0.5) * y.Ratio)), (float)(x.Offset + ((coarse.Column + 0.5) * x.Ratio))];
            positions?.Read(new RasterWindow(coarse.Row, coarse.Column, 1, 1), place);
            shown[item] = Math.Abs(place[0]) + Math.Abs(place[1]) < int.MaxValue / 2
                && SecondOpinion.Shows(worker, image.Stage, Around(place[0], place[1], reach * Math.Max(y.Ratio, x.Ratio)), LeastShare * coarse.Brightness);
        }

        private static RasterWindow Around(double row, double column, double reach) =>
            new RasterWindow((int)Math.Floor(row), (int)Math.Floor(column), 1, 1).Grown((int)Math.Ceiling(reach));
    }
}
