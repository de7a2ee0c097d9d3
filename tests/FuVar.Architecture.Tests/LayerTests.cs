namespace FuVar.Architecture.Tests;

/// <summary>The layers of docs/architecture.md.</summary>
public class LayerTests
{
    // From the bottom up. A project may refer only to those of lower layers.
    private static readonly string[][] Layers = [["FuVar.Managed"], ["FuVar.IO", "FuVar.Native"], ["FuVar.Runs"], ["FuVar.Cli", "FuVar.CApi"]];

    public static TheoryData<string> Projects => [.. SourceProject.Names];

    [Theory, MemberData(nameof(Projects))]
    public void ProjectsReferOnlyDownward(string project)
    {
        Assert.True(LayerOf(project) >= 0, $"{project} has no layer yet.");
        Assert.All(new SourceProject(project).References, reference => Assert.InRange(LayerOf(reference), 0, LayerOf(project) - 1));

        static int LayerOf(string name) => Array.FindIndex(Layers, layer => layer.Contains(name));
    }

    [Theory, MemberData(nameof(Projects))]
    public void FoldersFormNoCycle(string project)
    {
        Use[] uses = new SourceProject(project).Uses();

        string[] steps = FolderCycles.Describe(uses);

        Assert.NotEmpty(uses);
        Assert.True(steps.Length == 0, $"These uses make cycles between the folders of {project}:\n{string.Join('\n', steps)}");
    }

    [Theory]
    [InlineData(0, "A>B B>C A>C A>A")]
    [InlineData(1, "A>B B>C C>A C>D")]
    [InlineData(1, "A/x>A/y A/y>A/x")]
    [InlineData(1, "A/x>B B>A/y")]
    public void ACycleIsFoundAtAnyDepth(int steps, string graph) => Assert.Equal(
        steps, FolderCycles.Describe([.. graph.Split(' ').Select(step => step.Split('>')).Select(ends => new Use(ends[0], "T", ends[1], "U"))]).Length);
}
