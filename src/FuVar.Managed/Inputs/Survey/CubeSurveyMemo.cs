using System.Runtime.InteropServices;
using FuVar.Compute;
using FuVar.Inputs.Enlarged;
using FuVar.Inputs.Reading;
using FuVar.Memory;
using FuVar.Spatial;

namespace FuVar.Inputs.Survey;

/// <summary>
/// Holds a cube's survey from one pair to the next, which then gives the same bits without reading the cube. The caller
/// vouches that the pixels are the same; a survey of another window, or with other settings, takes the old one's place.
/// For one fusion at a time.
/// </summary>
internal sealed class CubeSurveyMemo
{
    private readonly List<byte[]> _arrays = [];
    private double[] _wavelengths = [];
    private (RasterShape Shape, RasterWindow Window, bool Screening)? _subject;
    private (RasterShape Shape, Place Ratio, List<byte[]> Tables)? _enlargement;

    public void FindEnlargement(Worker worker, RasterStage cube, Place ratio, EnlargementModel model)
    {
        bool known = _enlargement is { } held && (held.Shape, held.Ratio) == (cube.Shape, ratio);
        if (!known)
        {
            _subject = null;
            EnlargementSearch.Run(worker, cube, ratio, model);
            _enlargement = (cube.Shape, ratio, []);
        }

        new Transfer(_enlargement!.Value.Tables, restoring: known).Visit(model.VisitTables);
    }

    public void Run(Worker worker, in ImageSurvey survey, ReadOnlySpan<double> wavelengths, bool screening)
    {
        var subject = (survey.Stage.Shape, survey.Window, screening);
        bool known = _subject == subject && wavelengths.SequenceEqual(_wavelengths);
        if (!known)
        {
            _subject = null;
            _arrays.Clear();
            survey.Run(worker, wavelengths, screening);
        }

        survey.Exchange(new Transfer(_arrays, restoring: known));
        (_subject, _wavelengths) = (subject, wavelengths.ToArray());
    }

    /// <summary>Copies memory to the memo, or back in the same order.</summary>
    public sealed class Transfer(List<byte[]> arrays, bool restoring)
    {
        private int _next;

        public void Visit<T>(Slab<T> values)
            where T : unmanaged
        {
            if (restoring)
            {
                arrays[_next++].CopyTo(MemoryMarshal.AsBytes(values.Span));
            }
            else
            {
                arrays.Add(MemoryMarshal.AsBytes(values.Span).ToArray());
            }
        }

        public void Visit(Action<ITableVisitor> visitTables)
        {
            using MemoryStream stream = restoring ? new MemoryStream(arrays[_next++]) : new MemoryStream();
            visitTables(restoring ? new TableReader(new BinaryReader(stream)) : new TableWriter(new BinaryWriter(stream)));
            if (!restoring)
            {
                arrays.Add(stream.ToArray());
            }
        }
    }
}
