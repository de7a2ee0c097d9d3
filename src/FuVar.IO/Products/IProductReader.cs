namespace FuVar.IO.Products;

/// <summary>Describes the layout of one agency's products.</summary>
internal interface IProductReader
{
    /// <summary>The product that an existing file, named in full, belongs to; null if it is none of this kind.</summary>
    ProductMatch? Match(string path);

    /// <param name="key">A match's <see cref="ProductMatch.Key"/>.</param>
    /// <param name="isFine">Whether the product is to be the fine image of a pair.</param>
    ProductLayout Read(string key, bool isFine);
}

/// <summary>A product that a file belongs to.</summary>
/// <param name="Reader">Its reader.</param>
/// <param name="Key">The same for all of its files: its metadata file, or what their names share.</param>
/// <param name="IsWhole">Whether naming the file means the whole product, rather than one of its bands or layers.</param>
internal sealed record ProductMatch(IProductReader Reader, string Key, bool IsWhole);
