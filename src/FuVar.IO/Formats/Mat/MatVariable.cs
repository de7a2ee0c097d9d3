using FuVar.IO.Samples;

namespace FuVar.IO.Mat;

/// <summary>A real, numeric array in a MAT file, at the top or in a structure.</summary>
/// <param name="Name">With dots between a structure and its field.</param>
/// <param name="Sizes">As MATLAB gives them; the first axis varies fastest.</param>
/// <param name="Type">The kind of number.</param>
/// <param name="IsSparse">Whether only its non-zero entries are stored.</param>
internal sealed record MatVariable(string Name, long[] Sizes, SampleType Type, bool IsSparse)
{
    /// <summary>As a double, because damaged sizes would overflow an integer.</summary>
    public double Count => Sizes.Aggregate(1.0, (count, size) => count * size);

    public string Leaf => Name[(Name.LastIndexOf('.') + 1)..];

    public bool IsMatrix => Sizes is [> 1, > 1];

    public bool IsList => Sizes is [1, > 1] or [> 1, 1];

    public override string ToString() => $"{Name} ({string.Join(" × ", Sizes)})";
}
