using System.Runtime.InteropServices;
using FuVar.Inputs;
using FuVar.Inputs.Placing;
using FuVar.Inputs.Survey;
using FuVar.Memory;
using FuVar.Methods;
using FuVar.Methods.Guided;

namespace FuVar.Pipeline;

/// <summary>Brings models of versions 1 and 2 to today's tables.</summary>
internal static class FormerFormats
{
    /// <summary>
    /// Version 2 has two tables for the inputs. The first holds the survey's facts, the number of bands, each band's least value, and
    /// then the stages' tables: each its rows and columns as two doubles, and its values padded to whole doubles. The second is the placement.
    /// </summary>
    public static void ReadInputs(ITableVisitor reader, InputModel inputs)
    {
        const int BandsAt = 5;
        var cleaning = new Table<double>();
        reader.Visit(cleaning);
        reader.Visit(inputs.Placements);

        int bands = (int)cleaning.Values[BandsAt];
        inputs.Cleaning.Facts.Set(MemoryMarshal.Cast<double, SurveyFacts>(cleaning.Values[..BandsAt]));
        inputs.Cleaning.Least.Set(cleaning.Values.Slice(BandsAt + 1, bands));
        inputs.Cleaning.VisitStages(new PackedTables(cleaning, BandsAt + 1 + bands));
    }

    public static void Upgrade(FittedScene fit)
    {
        if (fit.Inputs.Placements.Rows > 0)
        {
            fit.Inputs.Placements.Pad(CubePlacement.Length(fit.Placed.Cube, fit.Placed.BandCount));
        }

        // The guided estimate moved the fine image by itself.
        if (fit.Guided.Rows > 0)
        {
            fit.Inputs.FineShifts.Resize(1, fit.Frame.Fine.Bands).Fill(GuidedModel.FormerShift(fit.Guided.Values));
        }

        if (fit.Uncertainty.Columns > 0)
        {
            fit.Uncertainty.Pad(ErrorModel.Length(fit.Basis.Rows - 1));
        }
    }

    private sealed class PackedTables(Table<double> run, int next) : ITableVisitor
    {
        public void Visit<T>(Table<T> table)
            where T : unmanaged
        {
            Span<byte> bytes = MemoryMarshal.AsBytes(table.Resize((int)run.Values[next], (int)run.Values[next + 1]));
            MemoryMarshal.AsBytes(run.Values[(next + 2)..])[..bytes.Length].CopyTo(bytes);
            next += 2 + ((bytes.Length + sizeof(double) - 1) / sizeof(double));
        }
    }
}
