using FuVar.Pictures;

namespace FuVar.Assessment;

/// <summary>Parts of the very result that fusing the whole pair would give.</summary>
internal sealed class SampledResult
{
    // A scene of up to so many fine pixels is solved whole, in about a second, so that its maps have no gaps.
    private const long MostPixelsToSolve = 1 << 20;

    private readonly Dictionary<FusionProduct, Capture> _captures;

    public SampledResult(
        FusionWorkspace workspace, FusionProblem problem, SceneModel model, RasterWindow[] places,
        IProgress<FusionProgress>? progress, CancellationToken cancellation)
    {
        long pixels = model.Window.PixelCount;
        int[] strips = [.. Enumerable.Range(0, model.StripCount)
            .Where(strip => pixels <= MostPixelsToSolve || places.Any(place => place.Intersect(model.GetStrip(strip)).PixelCount > 0))];
        Share = (double)strips.Sum(strip => model.GetStrip(strip).PixelCount) / pixels;
        FusionProduct[] products = [FusionProduct.Fused, FusionProduct.Change, FusionProduct.Uncertainty];
        _captures = products.Where(product => SceneModel.Gives(model.Method, product))
            .ToDictionary(product => product, product => new Capture(model.ShapeOf(product), places));
        workspace.Solve(problem, model, [.. _captures.Select(capture => new FusionOutput(capture.Key, capture.Value))], strips, null, progress, cancellation);
    }

    /// <summary>The share of the result that was solved.</summary>
    public double Share { get; }

    /// <summary>Null if the method does not give the product.</summary>
    public Cube? At(FusionProduct product, int place) => _captures.GetValueOrDefault(product)?.At(place);

    /// <summary>A product of one band on the fine image's lattice, NaN in the strips that were not solved.</summary>
    public Overview? MapOf(FusionProduct product) => _captures.GetValueOrDefault(product)?.Map;

    private sealed class Capture : IRasterSink
    {
        private readonly RasterWindow[] _places;
        private readonly float[][] _values;
        private readonly int _bands, _step;

        public Capture(RasterShape shape, RasterWindow[] places)
        {
            (_places, _bands, _step) = (places, shape.Bands, SceneGlance.StepOf(shape, SceneGlance.FineSide));
            _values = [.. places.Select(place => new float[place.PixelCount * _bands])];
            (int rows, int columns) = (OnLattice(shape.Rows), OnLattice(shape.Columns));
            Map = new Overview([[.. Enumerable.Repeat(float.NaN, rows * columns)]], rows, columns);
        }

        public Overview Map { get; }

        public Cube At(int place) => new(_values[place], _places[place].Rows, _places[place].Columns, _bands);

        public void Write(RasterWindow window, int band, ReadOnlySpan<float> values)
        {
            foreach ((RasterWindow place, float[] kept) in _places.Zip(_values))
            {
                RasterWindow part = window.Intersect(place);
                for (int row = part.Row; row < part.EndRow && part.Columns > 0; row++)
                {
                    values.Slice(window.IndexOf(row, part.Column), part.Columns)
                        .CopyTo(kept.AsSpan((band * (int)place.PixelCount) + place.IndexOf(row, part.Column)));
                }
            }

            for (int row = OnLattice(window.Row); row < OnLattice(window.EndRow) && band == 0; row++)
            {
                for (int column = OnLattice(window.Column); column < OnLattice(window.EndColumn); column++)
                {
                    Map.Planes[0][(row * Map.Columns) + column] = values[window.IndexOf(row * _step, column * _step)];
                }
            }
        }

        // How many lattice lines come before a row or a column.
        private int OnLattice(int index) => (index + _step - 1) / _step;
    }
}
