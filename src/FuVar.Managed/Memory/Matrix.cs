using System.Numerics.Tensors;

namespace FuVar.Memory;

/// <summary>A dense row-major float64 matrix in arena memory. Spectra and other vectors are its rows.</summary>
internal readonly struct Matrix(Slab<double> values, int rows, int columns)
{
    public Slab<double> Values => values;

    public int Rows => rows;

    public int Columns => columns;

    public bool IsEmpty => values.IsEmpty;

    public ref double this[int row, int column] => ref values[(row * columns) + column];

    public Span<double> Row(int row) => values.Span.Slice(row * columns, columns);

    public Matrix SliceRows(int first, int count) => new(values.Slice(first * columns, count * columns), count, columns);

    public void AddToDiagonal(double value)
    {
        for (int i = 0; i < rows; i++)
        {
            this[i, i] += value;
        }
    }

    public void ScaleColumns(ReadOnlySpan<double> factors)
    {
        for (int i = 0; i < rows; i++)
        {
            TensorPrimitives.Multiply(Row(i), factors, Row(i));
        }
    }

    public Matrix Transposed(Arena arena)
    {
        Matrix transposed = arena.Matrix(columns, rows);
        for (int i = 0; i < rows; i++)
        {
            for (int j = 0; j < columns; j++)
            {
                transposed[j, i] = this[i, j];
            }
        }

        return transposed;
    }
}
