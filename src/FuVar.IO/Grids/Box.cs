namespace FuVar.IO.Grids;

/// <summary>The upright box around the points added so far. Its edges are NaN while there is none.</summary>
internal struct Box()
{
    public (double Left, double Top, double Right, double Bottom) Edges { get; private set; } = (double.NaN, double.NaN, double.NaN, double.NaN);

    public void Add(double column, double row) => Edges = (
        double.MinNumber(Edges.Left, column), double.MinNumber(Edges.Top, row), double.MaxNumber(Edges.Right, column), double.MaxNumber(Edges.Bottom, row));
}
