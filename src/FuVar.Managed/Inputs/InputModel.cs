using FuVar.Inputs.Enlarged;
using FuVar.Inputs.Placing;
using FuVar.Inputs.Regridding;
using FuVar.Inputs.Survey;
using FuVar.Memory;
using FuVar.Spatial;

namespace FuVar.Inputs;

/// <summary>All that the stages need to give a pair's images again, cleaned and in place. Each stage is idle while its tables are empty.</summary>
internal sealed class InputModel
{
    public EnlargementModel Enlargement { get; } = new();

    public CleaningModel Cleaning { get; } = new();

    /// <summary>For each of the fine image's bands, how far it is moved.</summary>
    public Table<Place> FineShifts { get; } = new();

    /// <summary>A row for each group of the cube's bands, with the values of its <see cref="CubePlacement"/>. The frame is the first one's.</summary>
    public Table<double> Placements { get; } = new();

    /// <summary>For each of the cube's selected bands, if there are several groups.</summary>
    public Table<int> GroupOfBand { get; } = new();

    /// <summary>Empties the model, with room for whatever a fit can find.</summary>
    public void Reset(RasterShape cube, RasterShape fine)
    {
        Enlargement.Reset(cube.Bands);
        Cleaning.Reset(cube, fine);
        FineShifts.Reserve(fine.Bands);
        Placements.Reserve((long)GridReader.MostGroups * CubePlacement.Length(cube, cube.Bands));
        GroupOfBand.Reserve(cube.Bands);
    }

    /// <summary>A copy in the arena. Empty in a model of version 1, whose images are the frame.</summary>
    public CubePlacement Placement(Arena arena, int group = 0) => Placements.Rows > 0 ? new CubePlacement(arena.Copy<double>(Placements.Row(group))) : default;

    public void VisitTables(ITableVisitor visitor)
    {
        Enlargement.VisitTables(visitor);
        visitor.Visit(Cleaning.Facts);
        visitor.Visit(Cleaning.Least);
        visitor.Visit(Cleaning.Ceilings);
        Cleaning.VisitStages(visitor);
        visitor.Visit(FineShifts);
        visitor.Visit(Placements);
        visitor.Visit(GroupOfBand);
    }
}
