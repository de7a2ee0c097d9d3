namespace FuVar.Simulation;

/// <summary>The two sensors and the season between them. The defaults are those of the paper's Example 1.</summary>
internal sealed record SimulationOptions
{
    // A pixel's footprint alone keeps 2/π of the contrast at its Nyquist frequency.
    private const double LeastMtf = 0.01, FootprintMtf = 0.64;

    /// <summary>Fine pixels per coarse pixel. It need not be whole or divide the size.</summary>
    public double Ratio { get; init; } = 4;

    /// <summary>How many equal runs of neighbouring bands the multispectral sensor averages, unless a response is given.</summary>
    public int MultispectralBands { get; init; } = 16;

    /// <summary>The Gaussian that blurs the coarse pixel's footprint, in fine pixels. <see cref="Mtf"/> overrides it.</summary>
    public double Sigma { get => Mtf is { } mtf ? Observation.SigmaForMtf(mtf, Ratio) : field; init; } = 1;

    /// <summary>The contrast that the cube keeps at its Nyquist frequency, its pixel's footprint included.</summary>
    public double? Mtf { get; init; }

    /// <summary>Each multispectral band's pixel size in fine pixels, or empty for all ones.</summary>
    public IReadOnlyList<int> BandResolutions { get; init; } = [];

    /// <summary>How the bands with larger pixels come onto the fine grid.</summary>
    public ProviderEnlargement Enlargement { get; init; }

    /// <summary>How many coarse pixels below and right of its nominal place the cube sees the ground, which is mirrored past the scene.</summary>
    public (double Y, double X) Offset { get; init; }

    /// <summary>How many degrees the cube is turned clockwise on the ground, about the scene's centre.</summary>
    public double Rotation { get; init; }

    /// <summary>How many coarse pixels a bend of second order moves the cube's corners.</summary>
    public double Distortion { get; init; }

    /// <summary>Unless it is zero, the cube is measured on a grid turned by so many degrees, and resampled on to the map.</summary>
    public double SensorTurn { get; init; }

    /// <summary>The kernel of that resampling.</summary>
    public ProviderEnlargement Resampling { get; init; }

    /// <summary>In dB; infinity adds no noise.</summary>
    public double HyperspectralSnr { get; init; } = 30;

    /// <summary>In dB; infinity adds no noise.</summary>
    public double MultispectralSnr { get; init; } = 40;

    /// <summary>How far the gains between the dates stray from one, from 0 (the same date) to 1.</summary>
    public double Change { get; init; } = 0.3;

    public int Seed { get; init; }

    /// <summary>The largest top left part of an image that the ratio divides.</summary>
    public RasterWindow WholeCoarsePixels(RasterShape shape)
    {
        var window = new RasterWindow(0, 0, Cut(shape.Rows), Cut(shape.Columns));
        return window is { Rows: > 0, Columns: > 0 }
            ? window
            : throw new FusionInputException($"A scene of {shape} is smaller than one coarse pixel at ratio {Ratio}.");

        int Cut(int size) => (int)(Math.Floor(size / Ratio) * Ratio);
    }

    public void Validate()
    {
        Require(MultispectralBands is >= 1 and <= 1000, $"The multispectral image can have 1 to 1000 bands; {MultispectralBands} were asked for.");
        Require(Ratio is >= 1 and <= 64, $"The ratio must be from 1 to 64; {Ratio} was given.");
        Require(Mtf is null or (>= LeastMtf and <= FootprintMtf), $"The MTF must be from {LeastMtf} to {FootprintMtf}, a bare pixel's; {Mtf} was given.");
        Require(BandResolutions.All(size => size is >= 1 and <= 64), "A band's resolution must be from 1 to 64 fine pixels.");
        Require(double.Hypot(Offset.Y, Offset.X) <= 1000, $"The offset can be up to 1000 coarse pixels; {Offset} was given.");
        Require(Math.Abs(Rotation) <= 180, $"The rotation must be from -180 to 180 degrees; {Rotation} was given.");
        Require(Math.Abs(SensorTurn) <= 180, $"The sensor's turn must be from -180 to 180 degrees; {SensorTurn} was given.");
        Require(Math.Abs(Distortion) <= 1000, $"The distortion can be up to 1000 coarse pixels; {Distortion} was given.");
        Require(Sigma is >= 0 and <= 30, $"The blur's sigma must be from 0 to 30 fine pixels; {Sigma} was given.");
        Require(HyperspectralSnr >= -20 && MultispectralSnr >= -20, "A signal-to-noise ratio must be a number of decibels, -20 or more.");
        Require(Change is >= 0 and <= 1, $"The seasonal change must be from 0 to 1; {Change} was given.");

        static void Require(bool condition, string message)
        {
            if (!condition)
            {
                throw new FusionInputException(message);
            }
        }
    }
}
