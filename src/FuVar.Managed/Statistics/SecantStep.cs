using FuVar.Spatial;

namespace FuVar.Statistics;

/// <summary>A step of an iteration whose fits ask for less than is missing, by a share that the next one shows.</summary>
internal readonly record struct SecantStep(Place Asked, Place Taken)
{
    private const double MostStretch = 4;

    /// <summary>What to take of the step that is asked for after this one.</summary>
    public Place Stretched(Place asked) => asked * new Place(Stretch(Taken.Y, Asked.Y - asked.Y), Stretch(Taken.X, Asked.X - asked.X));

    private static double Stretch(double taken, double met) => taken * met > 0 ? Math.Clamp(taken / met, 1, MostStretch) : 1;
}
