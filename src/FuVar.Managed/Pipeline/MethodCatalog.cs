using FuVar.Methods;
using FuVar.Methods.Cnmf;
using FuVar.Methods.FuVar;
using FuVar.Methods.GlpHs;
using FuVar.Methods.Guided;
using FuVar.Methods.HySure;

namespace FuVar.Pipeline;

/// <summary>The one place that knows every method.</summary>
internal static class MethodCatalog
{
    private static readonly Method[] All =
        [new AnchoredMethod(), new PublishedMethod(), GuidedMethod.Instance, new HySureMethod(), new CnmfMethod(), new GlpHsMethod()];

    private static readonly Method EstimateOnly = new EstimateOnlyMethod(Of(FusionMethod.FuVar));

    /// <summary>The method that gives the same Zh and uncertainty with the least work.</summary>
    public static Method ForEstimate(Method method) => method.Kind == EstimateOnly.Kind ? EstimateOnly : method;

    /// <summary>Null for a value that names no method.</summary>
    public static Method? Find(FusionMethod kind)
    {
        foreach (Method method in All)
        {
            if (method.Kind == kind)
            {
                return method;
            }
        }

        return null;
    }

    public static Method Of(FusionMethod kind) => Find(kind) ?? throw new FusionInputException($"There is no fusion method {kind}.");
}
