using FuVar.IO.Files;

namespace FuVar.IO.Mat;

/// <summary>A two-dimensional MAT variable, row after row.</summary>
internal sealed record MatMatrix(int Rows, int Columns, double[] Values)
{
    /// <summary>Whether a name is <c>file.mat</c> or <c>file.mat:variable</c>.</summary>
    public static bool IsMatName(string name) => InputName.Parse(name).File.EndsWith(".mat", StringComparison.OrdinalIgnoreCase);

    /// <summary>Reads the named variable, or the file's only matrix, or failing that its only vector.</summary>
    public static MatMatrix Read(string name)
    {
        (string path, string? wanted) = InputName.Parse(name);
        var file = new MatFile(path);
        bool hasMatrix = file.Variables.Any(variable => variable.IsMatrix);
        MatVariable chosen = file.Choose(
            wanted, "matrix", variable => variable.Sizes.Length == 2, file.Variables.Where(variable => hasMatrix ? variable.IsMatrix : variable.IsList));
        double[] byColumn = file.ReadValues(chosen);
        (int rows, int columns) = ((int)chosen.Sizes[0], (int)chosen.Sizes[1]);
        return new MatMatrix(rows, columns, [.. Enumerable.Range(0, byColumn.Length).Select(at => byColumn[(at % columns * rows) + (at / columns)])]);
    }
}
