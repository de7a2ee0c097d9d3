using System.Runtime.InteropServices;
using FuVar.Compute;
using FuVar.Inputs.Reading;
using FuVar.Inputs.Screening;
using FuVar.Memory;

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

        public void Visit(PixelScreen screen)
        {
            if (!restoring)
            {
                var measure = new TablePacker(TablePacker.Direction.Measure);
                screen.VisitTables(ref measure);
                arrays.Add(new byte[measure.Length * sizeof(double)]);
            }

            Span<byte> run = restoring ? arrays[_next++] : arrays[^1];
            var packer = new TablePacker(restoring ? TablePacker.Direction.Unpack : TablePacker.Direction.Pack, MemoryMarshal.Cast<byte, double>(run));
            screen.VisitTables(ref packer);
        }
    }
}
