"""Makes a cube look as if its sensor had flown at an angle: turning.py CUBE.tif TURNED.tif GRIDDED.tif

TURNED lies on the sensor's own grid. GRIDDED is that put back on the map by nearest neighbour, and stated out of place.
"""
import math
import sys

from osgeo import gdal

DEGREES = 12
OFFSET_IN_PIXELS = (1.3, -0.8)


def resampled(cube: gdal.Dataset, side: int, transform: tuple[float, ...], kernel: str) -> gdal.Dataset:
    first = cube.GetRasterBand(1)
    copy = gdal.GetDriverByName("MEM").Create("", side, side, cube.RasterCount, first.DataType)
    copy.SetGeoTransform(transform)
    copy.SetProjection(cube.GetProjection())
    for number in range(1, cube.RasterCount + 1):
        band, source = copy.GetRasterBand(number), cube.GetRasterBand(number)
        band.SetNoDataValue(source.GetNoDataValue())
        band.Fill(source.GetNoDataValue())
        band.SetScale(source.GetScale())
        band.SetMetadata(source.GetMetadata())
    gdal.Warp(copy, cube, resampleAlg=kernel)
    return copy


def main() -> None:
    gdal.UseExceptions()
    cube = gdal.Open(sys.argv[1])
    left, size, _, top, _, _ = upright = cube.GetGeoTransform()
    cosine, sine = size * math.cos(math.radians(DEGREES)), size * math.sin(math.radians(DEGREES))

    # The turned grid has the same middle, and is just large enough to cover the corners.
    side, half = math.ceil(cube.RasterXSize * (cosine + sine) / size) + 4, cube.RasterXSize * size / 2
    corner = left + half - (cosine + sine) * side / 2, top - half + (cosine - sine) * side / 2
    turned = resampled(cube, side, (corner[0], cosine, sine, corner[1], sine, -cosine), "cubic")
    gridded = resampled(turned, cube.RasterXSize, upright, "near")
    gridded.SetGeoTransform((left + OFFSET_IN_PIXELS[0] * size, size, 0, top + OFFSET_IN_PIXELS[1] * size, 0, -size))
    for image, path in ((turned, sys.argv[2]), (gridded, sys.argv[3])):
        gdal.Translate(path, image, creationOptions=["TILED=YES", "COMPRESS=DEFLATE", "INTERLEAVE=PIXEL"])


if __name__ == "__main__":
    main()
