using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using FuVar.Compute;
using FuVar.Inputs.Reading;
using FuVar.Memory;
using FuVar.Patches;

namespace FuVar.Inputs.Regridding;

/// <summary>Reads the cube on the frame's grid, in parts that threads can share. Each group of its bands comes as it is or through a regridder.</summary>
internal struct GridReader(PixelReader main)
{
    public const int MostGroups = 4;

    private Regridders _regridders;

    public readonly int Channels => main.Channels;

    /// <summary>The first group is otherwise read as it is. A group's reader gives zero for the bands of the others.</summary>
    public void Resample(int group, in Regridder regridder) => _regridders[group] = regridder;

    public readonly int Parts(RasterWindow window) =>
        IsPlain ? main.Chunks(window).Count : ((window.Columns - 1) / Math.Max(PartColumns(window.Rows), 1)) + 1;

    private readonly bool IsPlain => _regridders[0].IsEmpty && _regridders[1].IsEmpty;

    // A further group is held for a part while it is added.
    private readonly int PartColumns(int rows) =>
        _regridders[1].IsEmpty ? _regridders[0].PartColumns(rows) : Regridder.PartPixels * Image.StrideUnit / Image.StrideOf(Channels) / rows;

    public readonly void ReadPart(Worker worker, RasterWindow window, int index, MaskedImage destination)
    {
        if (IsPlain)
        {
            main.ReadChunk(worker, window, index, destination);
            return;
        }

        int first = (int)((long)window.Columns * index / Parts(window)), end = (int)((long)window.Columns * (index + 1) / Parts(window));
        RasterWindow part = window with { Column = window.Column + first, Columns = end - first };
        if (_regridders[1].IsEmpty)
        {
            _regridders[0].Read(worker, part, window, destination);
            return;
        }

        for (int group = 0; group == 0 || (group < MostGroups && !_regridders[group].IsEmpty); group++)
        {
            using var scope = worker.Arena.Scope();
            MaskedImage pixels = MaskedImage.Take(worker.Arena, part, Channels);
            if (_regridders[group].IsEmpty)
            {
                main.Read(worker, part, pixels);
            }
            else
            {
                _regridders[group].Read(worker, part, part, pixels);
            }

            Store(pixels, part, window, destination, adds: group > 0);
        }
    }

    public readonly void Read(Worker worker, RasterWindow window, MaskedImage destination)
    {
        for (int part = 0; part < Parts(window); part++)
        {
            ReadPart(worker, window, part, destination);
        }
    }

    private static void Store(MaskedImage pixels, RasterWindow part, RasterWindow window, MaskedImage destination, bool adds)
    {
        for (int row = 0; row < part.Rows; row++)
        {
            int first = window.IndexOf(part.Row + row, part.Column);
            (Image from, Slab<bool> measured) = pixels.SliceRows(row, 1);
            Image to = destination.Image.SlicePixels(first, part.Columns);
            Span<bool> valid = destination.Valid.Slice(first, part.Columns);
            if (!adds)
            {
                to.Values.Span.Clear();
                valid.Fill(true);
            }

            TensorPrimitives.Add<float>(to.Values, from.Values, to.Values);
            for (int i = 0; i < valid.Length; i++)
            {
                valid[i] &= measured[i];
            }

            Masks.FillInvalid(to, valid, 0);
        }
    }

    [InlineArray(MostGroups)]
    private struct Regridders
    {
        private Regridder _first;
    }
}
