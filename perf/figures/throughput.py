"""Whole-process time and memory on enlarged scenes, from delivered and raw files, beside two tools of GDAL's."""
import os
import re
import shutil
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

from measuring import (
    Argument, Run, fuse_command, machine, new_parser, positive, prepare, print_table, ratios, run, say, spread)

YARDSTICK, PANSHARPEN, WRITE, DEFAULT = "`gdal_translate`", "`gdal_pansharpen.py`", "Plain write", "Default"
CASES = {"delivered": "Deflate GeoTIFF and JPEG 2000 to an int16 GeoTIFF", "envi": "ENVI to float32 ENVI"}
MEMORY_LIMIT = "1GiB"
MEBIBYTE = 1 << 20
PACKING = ["--compress deflate", "--compress zstd", "--cog"]
PREDICTED_CORES = 16
PROCESSORS = os.cpu_count()
SENTINEL_BANDS = ["B02", "B03", "B04", "B05", "B06", "B07", "B08", "B8A", "B11", "B12"]

Results = dict[str, list[Run]]


@dataclass(frozen=True)
class Case:
    name: str
    output: Path
    output_bytes: int
    commands: dict[str, list[Argument]]
    """Each writes the whole cube, and is checked for it."""
    variants: dict[str, list[Argument]] = field(default_factory=dict)
    """Other inputs and outputs of the default, on two threads."""


def header_number(header: Path, key: str) -> int:
    return int(re.findall(rf"(?m)^{key}\s*=\s*(\d+)", header.read_text())[0])


def map_info(header: Path) -> list[str]:
    return str(re.findall(r"(?m)^map info\s*=\s*\{(.*)\}", header.read_text())[0]).split(",")


def seconds(runs: list[Run]) -> list[float]:
    return [each.seconds for each in runs]


def peak(runs: list[Run]) -> str:
    return f"{max(each.peak_bytes for each in runs) / MEBIBYTE:.0f}"


def on_threads(method: str, threads: int) -> str:
    return f"{method}, {threads} thread{'s' if threads > 1 else ''}"


class Enlargement:
    """The potsdam scene mirrored out to one size, in a folder of its own."""

    def __init__(self, shared: Path, size: int, folder: Path) -> None:
        source = shared / "scenes/potsdam"
        self.shared, self.size, self.scene, self.outputs = shared, size, folder / "scene", folder / "outputs"
        self.ratio = header_number(source / "ms.hdr", "lines") // header_number(source / "hs.hdr", "lines")
        self.values = (size * self.ratio) ** 2 * header_number(source / "hs.hdr", "bands")
        needed, free = self.values * 4 * 1.25, shutil.disk_usage(folder).free
        if needed > free:
            sys.exit(f"error: size {size} needs {needed / 1e9:.1f} GB in {folder}, which has {free / 1e9:.1f}. "
                     "Set TMPDIR to a folder on a larger disk.")
        run([sys.executable, shared / "enlarge.py", source, size, self.scene])

    def yardstick(self, cube: str, output: Path, *flags: str) -> list[Argument]:
        percent = f"{100 * self.ratio}%"
        return ["gdal_translate", "-q", "-r", "cubic", "-outsize", percent, percent, *flags, self.scene / cube, output]

    def area(self, start: float) -> str:
        """A fifth of the side each way, from so far along the diagonal."""
        left, top, size = (float(term) for term in map_info(self.scene / "ms.hdr")[3:6])
        near, far = (size * round(self.size * self.ratio * share) for share in (start, start + 0.2))
        return f"{left + near},{top - far},{left + far},{top - near}"

    def delivered(self, fuvar: Path, compress: bool) -> Case:
        """As a user would run it: with no flag but the output's type, unless it is to use fewer threads."""
        run([sys.executable, self.shared / "deliver.py", self.scene])
        run([sys.executable, "-B", Path(__file__).with_name("turning.py"),
             *(self.scene / f"{name}.tif" for name in ("hs", "turned", "gridded"))])
        output = self.outputs / "cube.tif"
        bands = [self.scene / f"T33UUU_{band}.jp2" for band in SENTINEL_BANDS]

        def fuse(*flags: str, cube: str = "hs.tif", threads: int = 2, to: Path = output) -> list[Argument]:
            limit: list[Argument] = [] if threads == PROCESSORS else ["--threads", threads]
            return [fuvar, "fuse", "--hs", self.scene / cube, "--ms", *bands, "--output", to,
                    "--output-type", "int16", *flags, *limit]

        commands: dict[str, list[Argument]] = {
            YARDSTICK: self.yardstick("hs.tif", output, "-co", "TILED=YES"),
            PANSHARPEN: ["gdal_pansharpen.py", "-q", "-threads", "ALL_CPUS", "-co", "TILED=YES",
                         self.scene / "T33UUU_B08.jp2", self.scene / "hs.tif", output],
            **{on_threads(DEFAULT, threads): fuse(threads=threads) for threads in (2, 1)}}
        return Case("delivered", output, self.values * 2, commands, {
            "To factors": fuse(to=output.with_suffix(".vrt")),
            "A twenty-fifth, in the middle": fuse("--area", self.area(0.4)),
            "A twenty-fifth, off the middle": fuse("--area", self.area(0.25)),
            "A cube on a turned grid": fuse(cube="turned.tif"),
            "A cube turned, offset and gridded by nearest neighbour": fuse(cube="gridded.tif"),
            **{f"`{flags}`": fuse(*flags.split()) for flags in PACKING if compress}})

    def envi(self, fuvar: Path, sensors_given: bool) -> Case:
        output = self.outputs / "cube.img"
        fuse = [*fuse_command(fuvar, self.scene, output, sensors_given), "--max-memory", MEMORY_LIMIT]
        return Case("envi", output, self.values * 4, {
            YARDSTICK: self.yardstick("hs.img", output, "-of", "ENVI"),
            WRITE: ["dd", "if=/dev/zero", f"of={output}", "bs=1M", f"count={self.values * 4}", "iflag=count_bytes"],
            **{on_threads(DEFAULT, threads): [*fuse, "--threads", threads] for threads in (2, 1)}})

    def measure(self, case: Case, rounds: int) -> tuple[Results, dict[str, int]]:
        """The runs of each command, and the bytes that it writes."""
        # Or the inputs would be flushed to disk during some timed run.
        os.sync()
        commands = {**case.commands, **case.variants}
        results: Results = {name: [] for name in commands}
        written: dict[str, int] = {}
        for turn in range(rounds):
            for name, command in commands.items():
                self.outputs.mkdir()
                results[name].append(run(command))
                written[name] = sum(file.stat().st_size for file in self.outputs.iterdir())
                if written[name] < case.output_bytes and name in case.commands:
                    sys.exit(f"error: {name} wrote {written[name]} bytes, not {case.output_bytes}.")
                shutil.rmtree(self.outputs)
                say(f"Size {self.size}, {case.name}, round {turn + 1} of {rounds}: "
                    f"{name} took {results[name][-1].seconds:.2f} s and wrote {written[name] / 1e9:.2f} GB.")
        return results, written

    def report(self, case: Case, results: Results, written: dict[str, int]) -> None:
        bases = [name for name in (YARDSTICK, PANSHARPEN, on_threads(DEFAULT, 2)) if name in results]
        print_table(
            f"Size {self.size}: {CASES[case.name]}", f"{self.size * self.ratio} fine pixels a side.",
            ["Command", "Seconds", *(f"Over {base}" for base in bases), "Peak resident MiB", "MB written"],
            [[name, spread(seconds(runs), 2),
              *(spread(ratios(seconds(runs), seconds(results[base])), 3) for base in bases),
              "" if name == WRITE else peak(runs), f"{written[name] / 1e6:.0f}"] for name, runs in results.items()])
        report_serial_share(results[on_threads(DEFAULT, 1)], results[on_threads(DEFAULT, 2)])


def serial_share(two_over_one: float) -> float:
    """Amdahl's law: with a serial share s, n threads take s + (1 - s) / n of the time of one."""
    return min(max(2 * two_over_one - 1, 0), 1)


def report_serial_share(one: list[Run], two: list[Run]) -> None:
    shares = {
        "The times on one and two threads": list(map(serial_share, ratios(seconds(two), seconds(one)))),
        "The idle time of two threads": [serial_share(each.seconds / each.processor_seconds) for each in two]}
    print_table(
        "The serial share",
        "The first row also counts what threads cost each other in memory and caches. The second counts a thread that "
        "spins as busy. Neither knows of a disk that is too slow, or of a scene with too few tiles.",
        ["From", "Serial share, %", f"Seconds predicted for {PREDICTED_CORES} cores"],
        [[name, spread([100 * share for share in rounds], 1),
          spread([alone * (share + (1 - share) / PREDICTED_CORES) for alone, share in zip(seconds(one), rounds)], 2)]
         for name, rounds in shares.items()])


def report_growth(case: str, results: dict[int, Results]) -> None:
    small, large = min(results), max(results)
    print_table(
        f"{(large / small) ** 2:.1f} times the pixels: {CASES[case]}", f"Size {large} against size {small}.",
        ["Command", "Times as long", "Peak resident MiB"],
        [[name, spread(ratios(seconds(runs), seconds(results[small][name])), 2),
          "" if name == WRITE else f"{peak(results[small][name])} → {peak(runs)}"]
         for name, runs in results[large].items()])


def sizes(text: str) -> list[int]:
    return [positive(size) for size in text.replace(",", " ").split()]


def main() -> None:
    parser = new_parser("throughput", __doc__, rounds=3)
    parser.add_argument("sizes", nargs="*", type=sizes, help="coarse pixels a side (316 500 1000)")
    parser.add_argument("--case", choices=CASES, help="measure only one kind of files")
    parser.add_argument("--compress", action="store_true", help="also time compressed outputs from delivered files")
    parser.add_argument("--estimate", action="store_true", help="leave the sensors to be estimated from ENVI files too")
    arguments = prepare(parser, ["enlarge.py", "deliver.py", "scenes/potsdam"])
    print(f"On {machine()}. Whole processes in turns. Delivered files take no flag but `--output-type int16`; "
          f"ENVI files take `--max-memory {MEMORY_LIMIT}`, with the sensors "
          f"{'estimated' if arguments.estimate else 'given'}. Rounds: {arguments.rounds}; median (range).\n")
    results: dict[str, dict[int, Results]] = {name: {} for name in CASES if arguments.case in (None, name)}
    for size in sorted({size for group in arguments.sizes for size in group}) or (316, 500, 1000):
        with tempfile.TemporaryDirectory(prefix="fuvar-throughput-") as folder:
            scene = Enlargement(arguments.shared, size, Path(folder))
            for name, by_size in results.items():
                case = (scene.delivered(arguments.fuvar, arguments.compress) if name == "delivered"
                        else scene.envi(arguments.fuvar, not arguments.estimate))
                by_size[size], written = scene.measure(case, arguments.rounds)
                scene.report(case, by_size[size], written)
    for name, by_size in results.items():
        if len(by_size) > 1:
            report_growth(name, by_size)


if __name__ == "__main__":
    main()
