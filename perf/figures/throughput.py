"""Whole-process time and memory on enlarged scenes, from delivered and raw files, beside GDAL's cubic enlargement."""
import os
import re
import shutil
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from measuring import (
    Argument, Run, fuse_command, machine, new_parser, positive, prepare, print_table, ratios, run, say, spread)

YARDSTICK, WRITE, DEFAULT = "`gdal_translate`", "Plain write", "Default"
CASES = {"delivered": "Deflate GeoTIFF and JPEG 2000 to an int16 GeoTIFF", "envi": "ENVI to float32 ENVI"}
MEMORY_LIMIT = "1GiB"
MEBIBYTE = 1 << 20
PACKING = ["--compress deflate", "--compress zstd", "--cog"]
PROCESSORS = os.cpu_count()
SENTINEL_BANDS = ["B02", "B03", "B04", "B05", "B06", "B07", "B08", "B8A", "B11", "B12"]

Results = dict[str, list[Run]]


@dataclass(frozen=True)
class Case:
    name: str
    output: Path
    output_bytes: int
    commands: dict[str, list[Argument]]


def header_number(header: Path, key: str) -> int:
    return int(re.findall(rf"(?m)^{key}\s*=\s*(\d+)", header.read_text())[0])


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

    def delivered(self, fuvar: Path, compress: bool) -> Case:
        """As a user would run it: with no flag but the output's type, unless it is to use fewer threads."""
        run([sys.executable, self.shared / "deliver.py", self.scene])
        output = self.outputs / "cube.tif"
        bands = [self.scene / f"T33UUU_{band}.jp2" for band in SENTINEL_BANDS]
        fuse: list[Argument] = [fuvar, "fuse", "--hs", self.scene / "hs.tif", "--ms", *bands, "--output", output,
                                "--output-type", "int16"]
        commands = {
            YARDSTICK: self.yardstick("hs.tif", output, "-co", "TILED=YES"),
            **{on_threads(DEFAULT, threads): fuse + ([] if threads == PROCESSORS else ["--threads", threads])
               for threads in (2, 1)},
            **{f"`{flags}`": [*fuse, *flags.split(), "--threads", 2] for flags in PACKING if compress}}
        return Case("delivered", output, self.values * 2, commands)

    def envi(self, fuvar: Path, sensors_given: bool) -> Case:
        output = self.outputs / "cube.img"
        fuse = [*fuse_command(fuvar, self.scene, output, sensors_given), "--max-memory", MEMORY_LIMIT]
        return Case("envi", output, self.values * 4, {
            YARDSTICK: self.yardstick("hs.img", output, "-of", "ENVI"),
            WRITE: ["dd", "if=/dev/zero", f"of={output}", "bs=1M", f"count={self.values * 4}", "iflag=count_bytes"],
            **{on_threads(DEFAULT, threads): [*fuse, "--threads", threads] for threads in (2, 1)}})

    def measure(self, case: Case, rounds: int) -> Results:
        # Or the inputs would be flushed to disk during some timed run.
        os.sync()
        results: Results = {name: [] for name in case.commands}
        for turn in range(rounds):
            for name, command in case.commands.items():
                self.outputs.mkdir()
                results[name].append(run(command))
                written = case.output.stat().st_size
                if written < case.output_bytes and name.strip("`") not in PACKING:
                    sys.exit(f"error: {name} wrote {written} bytes, not {case.output_bytes}.")
                shutil.rmtree(self.outputs)
                say(f"Size {self.size}, {case.name}, round {turn + 1} of {rounds}: "
                    f"{name} took {results[name][-1].seconds:.2f} s and wrote {written / 1e9:.2f} GB.")
        return results

    def report(self, case: Case, results: Results) -> None:
        two, one = on_threads(DEFAULT, 2), on_threads(DEFAULT, 1)
        gain = spread(ratios(seconds(results[one]), seconds(results[two])), 2)
        print_table(
            f"Size {self.size}: {CASES[case.name]}",
            f"{self.size * self.ratio} fine pixels a side; {case.output_bytes / 1e9:.2f} GB out.",
            ["Command", "Seconds", f"Over {YARDSTICK}", "Times as fast as one thread", "Peak resident MiB"],
            [[name, spread(seconds(runs), 2), spread(ratios(seconds(runs), seconds(results[YARDSTICK])), 3),
              gain if name == two else "", "" if name == WRITE else peak(runs)] for name, runs in results.items()])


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
                by_size[size] = scene.measure(case, arguments.rounds)
                scene.report(case, by_size[size])
    for name, by_size in results.items():
        if len(by_size) > 1:
            report_growth(name, by_size)


if __name__ == "__main__":
    main()
