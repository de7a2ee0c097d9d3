using FuVar.Inputs.Placing;
using FuVar.Inputs.Survey;
using FuVar.Memory;
using FuVar.Patches;
using FuVar.Spatial;

namespace FuVar.Calibration.Placement;

/// <summary>A window of the cube that is compared with the fine image, as a few groups of its bands.</summary>
internal struct Site
{
    public RasterWindow Window;

    public MaskedImage Cube;

    /// <summary>Whether it has been compared on enough pixels for a failure to mean something.</summary>
    public bool IsTested;

    public bool IsMatched;

    /// <summary>The shift that the last search found, in fine pixels, and how far it stood out.</summary>
    public Place Shift;

    public double Strength;
}

/// <summary>Spreads sites over the ground that both images show.</summary>
internal static class SiteLayout
{
    /// <summary>A side with pixels enough to match by a wide margin, and few enough for one relation between the bands.</summary>
    public const int Side = 32;

    /// <summary>A smaller scene is one site.</summary>
    public const int LongestSide = 44;

    /// <summary>Along each axis: enough sites to find an offset and to see any distortion, and the most that then follow it.</summary>
    public const int Few = 4, Many = 16;

    // The sites that follow a distortion lie about this far apart.
    private const int DenseSpacing = 56;

    // A site stays in the middle of its cell if this share of the cell is measured.
    private const double MostlyMeasured = 0.9;

    public static int Count(int pixels, bool dense)
    {
        int few = pixels <= LongestSide ? 1 : Math.Min((pixels + Side - 1) / Side, Few);
        return dense ? Math.Clamp(pixels / DenseSpacing, few, Many) : few;
    }

    /// <summary>The cube's pixels that may lie on the fine image.</summary>
    public static RasterWindow Region(in CubePlacement placement)
    {
        ref readonly PlacementFacts facts = ref placement.Facts;
        Bounds image = Bounds.Empty;
        for (int corner = 0; corner < 4; corner++)
        {
            image = image.With(placement.PixelAt(new Place(corner < 2 ? 0 : facts.Fine.Rows, corner % 2 * facts.Fine.Columns)));
        }

        // A large overlap shows the shift by itself. A small one needs the pixels that the shift may bring in.
        RasterWindow overlap = image.Pixels(0, 0).Intersect(facts.Cube.Extent);
        int margin = Math.Min(overlap.Rows, overlap.Columns) > LongestSide ? 0 : (int)facts.MaxShift;
        return image.Pixels(margin, margin).Intersect(facts.Cube.Extent);
    }

    /// <summary>One site in each cell of a grid over the region, moved onto measured ground. Their pixels are still to be read.</summary>
    public static Slab<Site> Spread(Arena arena, in CubePlacement placement, in SceneSurvey survey, RasterWindow region, bool dense)
    {
        (int down, int across) = (Count(region.Rows, dense), Count(region.Columns, dense));
        Slab<Site> sites = arena.Take<Site>(down * across);
        int rows = down == 1 ? region.Rows : Math.Min(Side, (region.Rows + down - 1) / down);
        int columns = across == 1 ? region.Columns : Math.Min(Side, (region.Columns + across - 1) / across);
        Span<Cell> cells = Cells(arena, placement, survey, region, down, across);
        for (int i = 0; i < sites.Length; i++)
        {
            // The outer sites touch the region's edges, so that the field need not be extrapolated.
            var start = new Place((double)(region.Rows - rows) * (i / across) / Math.Max(down - 1, 1),
                (double)(region.Columns - columns) * (i % across) / Math.Max(across - 1, 1));
            if (cells[i].Measured > 0 && cells[i].Measured < MostlyMeasured * cells[i].Points && rows * down < region.Rows && columns * across < region.Columns)
            {
                start = cells[i].Nearest - new Place(region.Row + (rows / 2), region.Column + (columns / 2));
            }

            var window = new RasterWindow(
                region.Row + (int)Math.Clamp(start.Y, 0, region.Rows - rows), region.Column + (int)Math.Clamp(start.X, 0, region.Columns - columns),
                    rows, columns);
            sites[i] = new Site { Window = window, Cube = MaskedImage.Take(arena, window, Image.StrideUnit) };
        }

        return sites;
    }

    // The first pass finds the middle of each cell's measured points, and the second the point nearest to it.
    private static Span<Cell> Cells(Arena arena, in CubePlacement placement, in SceneSurvey survey, RasterWindow region, int down, int across)
    {
        Span<Cell> cells = arena.Take<Cell>(down * across);
        for (int pass = 0; pass < 2 && cells.Length > 1; pass++)
        {
            for (int point = 0; point < survey.CoarsePoints.Valid.Length; point++)
            {
                (int row, int column) = survey.CoarsePoints.PlaceOf(point);
                if (!region.Contains(row, column))
                {
                    continue;
                }

                var pixel = new Place(row, column);
                ref Cell cell = ref cells[((row - region.Row) * down / region.Rows * across) + ((column - region.Column) * across / region.Columns)];
                bool measured = survey.CoarsePoints.Valid[point] && placement.IsOnMeasuredGround(survey, pixel);
                if (pass == 0)
                {
                    (cell.Points, cell.Measured, cell.Sum) = (cell.Points + 1, cell.Measured + (measured ? 1 : 0), measured ? cell.Sum + pixel : cell.Sum);
                    cell.Distance = double.MaxValue;
                }
                else if (measured && (pixel - (1.0 / cell.Measured * cell.Sum)).Length is var distance && distance < cell.Distance)
                {
                    (cell.Nearest, cell.Distance) = (pixel, distance);
                }
            }
        }

        return cells;
    }

    /// <summary>Whether a pixel lies on the fine image, and the survey's nearest point there was measured.</summary>
    public static bool IsOnMeasuredGround(this in CubePlacement placement, in SceneSurvey survey, Place pixel)
    {
        (Place place, Lattice lattice) = (placement.At(pixel), survey.FinePoints.Lattice);
        return placement.Facts.Fine.Extent.Contains((int)Math.Floor(place.Y), (int)Math.Floor(place.X))
            && survey.FinePoints.Valid[(Nearest(lattice.Rows, place.Y) * lattice.Columns.Length) + Nearest(lattice.Columns, place.X)];

        static int Nearest(ReadOnlySpan<int> places, double place)
        {
            int after = places.BinarySearch((int)place);
            after = Math.Min(after < 0 ? ~after : after, places.Length - 1);
            return after > 0 && place - places[after - 1] < places[after] + 1 - place ? after - 1 : after;
        }
    }

    private record struct Cell(int Points, int Measured, Place Sum, Place Nearest, double Distance);
}
