namespace FuVar;

internal static class MethodTraits
{
    public static bool IsBaseline(FusionMethod method) => !SceneModel.IsTiled(method);

    public static bool Unmixes(FusionMethod method) => SceneModel.Gives(method, FusionProduct.Abundances);
}
