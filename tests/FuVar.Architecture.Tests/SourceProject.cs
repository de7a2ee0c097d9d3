using System.Text.RegularExpressions;
using System.Xml.Linq;
using ArchUnitNET.Domain;
using ArchUnitNET.Loader;

namespace FuVar.Architecture.Tests;

/// <summary>One type's use of another, with the folders of their source files inside the project ("." for its root).</summary>
internal sealed record Use(string FromFolder, string FromType, string ToFolder, string ToType);

/// <summary>A project under src. Public namespaces do not follow folders, so a type's folder is read from the source.</summary>
internal sealed partial class SourceProject(string name)
{
    private static readonly string Sources = Path.Join(SharedData.RepositoryRoot, "src");

    private readonly string _root = Path.Join(Sources, name);

    public static IEnumerable<string> Names =>
        Directory.GetDirectories(Sources).SelectMany(folder => Directory.GetFiles(folder, "*.csproj")).Select(file => Path.GetFileNameWithoutExtension(file));

    public IEnumerable<string> References =>
        Definition.Descendants("ProjectReference").Select(reference => Path.GetFileNameWithoutExtension(reference.Attribute("Include")!.Value));

    private XDocument Definition => XDocument.Load(Path.Join(_root, name + ".csproj"));

    /// <summary>What the compiled code shows: signatures, fields and bodies, but not constants, which the compiler copies.</summary>
    public Use[] Uses()
    {
        string assembly = Definition.Descendants("AssemblyName").FirstOrDefault()?.Value ?? name;
        ILookup<string, string> folders = Declarations().ToLookup(declared => declared.Type, declared => declared.Folder);
        IType[] types = [.. new ArchLoader().LoadFilteredDirectory(AppContext.BaseDirectory, assembly + ".dll").Build().Types];
        Assert.DoesNotContain(types.Select(Outermost), type => type.StartsWith("FuVar.", StringComparison.Ordinal) && !folders.Contains(type));
        return
        [
            .. (from type in types
                from target in type.Dependencies.SelectMany(used => used.TargetGenericArguments.SelectMany(Within).Append(used.Target))
                from fromFolder in folders[Outermost(type)]
                from toFolder in folders[Outermost(target)]
                select new Use(fromFolder, Outermost(type).Split('.')[^1], toFolder, Outermost(target).Split('.')[^1])).Distinct(),
        ];
    }

    private static IEnumerable<IType> Within(GenericArgument argument) => argument.GenericArguments.SelectMany(Within).Append(argument.Type);

    // Nested types, and the arity, array and reference marks, all belong to the type that the file declares.
    private static string Outermost(IType type) => type.FullName.Split('+', '/', '`', '[', '&', '*', '<')[0];

    [GeneratedRegex(@"^namespace ([\w.]+);", RegexOptions.Multiline)]
    private static partial Regex NamespaceLine();

    [GeneratedRegex(@"^(?:[a-z]+ )*(?:(?:class|struct|record|interface|enum) |delegate \S+ )([A-Z]\w*)", RegexOptions.Multiline)]
    private static partial Regex TypeLine();

    private IEnumerable<(string Type, string Folder)> Declarations() =>
        from file in Directory.GetFiles(_root, "*.cs", SearchOption.AllDirectories)
        let folder = Path.GetRelativePath(_root, Path.GetDirectoryName(file)!).Replace('\\', '/')
        where folder.Split('/')[0] is not ("bin" or "obj")
        let text = File.ReadAllText(file)
        from declaration in TypeLine().Matches(text)
        select ($"{NamespaceLine().Match(text).Groups[1].Value}.{declaration.Groups[1].Value}", folder);
}
