"""The command against the NumPy version of the published algorithm, its two FuVar methods against each other, and
every method's scores."""
import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, Sequence

from measuring import fuse_command, machine, new_parser, prepare, print_table, ratios, run, say, spread

SCENES = ("paris", "minerals", "tahoe", "jasper", "potsdam")
REAL_PAIRS = ("harvard", "taizhou", "australia")
CONDITIONS = (
    "", "--offset 7,-4", "--rotation 2", "--distortion 1.5", "--mtf 0.08", "--mtf 0.08 --offset -9,6 --rotation 1",
    "--ms-bands B2,B3,B4,B8", "--ms-resolutions 1,1,1,2,2,2,1,2,2,2",
    "--ms-resolutions 1,1,1,2,2,2,1,2,2,2 --ms-enlargement cubic")
METHODS = ("fuvar", "guided", "fuvar-paper", "hysure", "cnmf", "glp-hs")
FIXED_WORK = ("--method", "fuvar-paper", "--outer-iterations", "10", "--inner-iterations", "20", "--tolerance", "0")

# Launches of the command in a round. It is so much quicker than NumPy that one would sample a single moment.
LAUNCHES = 3


def figure(name: str, text: str) -> float:
    found = re.search(rf"\b{name} +(\S+)", text)
    if found is None:
        sys.exit(f"error: expected a figure named {name} in: {text}")
    return float(found[1])


class Baseline:
    def __init__(self, fuvar: Path, shared: Path, scratch: Path, rounds: int) -> None:
        self.fuvar, self.shared, self.rounds = fuvar, shared, rounds
        self.output, self.report = scratch / "fused.img", scratch / "report.json"

    def against_numpy(self) -> None:
        # These two would hold NumPy's OpenBLAS to an older processor's kernels.
        environment = {k: v for k, v in os.environ.items() if k not in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE")}
        paper = [sys.executable, "-B", str(self.shared / "reference/paper.py"), str(self.shared / "scenes/paris")]
        times: dict[str, list[float]] = {backend: [] for backend in self.backends()}
        numpy = []
        for turn in range(self.rounds):
            say(f"NumPy and each backend, round {turn + 1} of {self.rounds}.")
            printed = run(paper, environment).output
            numpy += [figure("seconds", printed)] * LAUNCHES
            for backend in list(times) * LAUNCHES:
                times[backend].append(self.seconds("paris", [*FIXED_WORK, "--backend", backend]))

        rows = [["NumPy", spread(numpy, 2), "1", f"{figure('psnr', printed):.2f}"]]
        for backend, seconds in times.items():
            psnr, _ = self.score("paris", [*FIXED_WORK, "--backend", backend])
            rows.append([f"`{backend}`", spread(seconds, 4), spread(ratios(numpy, seconds), 1), f"{psnr:.2f}"])
        print_table(
            "Against NumPy", f"paris, `{' '.join(FIXED_WORK)}`. Rounds: {self.rounds}, of NumPy once and each backend "
            f"{LAUNCHES} times.", ["Backend", "Seconds", "Times as fast", "PSNR (dB)"], rows)

    def between_methods(self) -> None:
        say("The default method and fuvar-paper.")
        rows = []
        for scene in SCENES:
            default, paper = zip(*(
                (self.seconds(scene, []), self.seconds(scene, ["--method", "fuvar-paper"]))
                for _ in range(self.rounds * LAUNCHES)))
            rows.append([scene, spread(default, 4), spread(paper, 4), spread(ratios(default, paper), 2)])
        print_table(
            "The default against fuvar-paper", f"Sensors given, no other flag; {self.rounds * LAUNCHES} turns each.",
            ["Scene", "Default (s)", "`fuvar-paper` (s)", "Ratio"], rows)

    def scores(self) -> None:
        for given in (True, False):
            title = f"Scores with the response and PSF {'given' if given else 'estimated'}"
            say(f"{title}.")
            rows = [
                [f"`{method}`", *("%.2f / %.2f" % self.score(scene, ["--method", method], given) for scene in SCENES)]
                for method in METHODS]
            print_table(title, "PSNR in dB / SAM in degrees, from score.py.", ["Method", *SCENES], rows)

    def real_pairs(self) -> None:
        say("Scores on the real pairs.")
        rows = [
            [f"`{method}`", *("%.2f / %.2f" % self.score(scene, ["--method", method], False) for scene in REAL_PAIRS)]
            for method in METHODS]
        print_table(
            "Scores on real pairs", "PSNR in dB / SAM in degrees, nothing given.", ["Method", *REAL_PAIRS], rows)

    def instruments(self) -> None:
        say("Scores under the conditions of real instruments.")
        sources = ("jasper", "potsdam")
        rows = [[f"`{flags}`" if flags else "None", *(f"{self.simulated(source, flags):.2f}" for source in sources)]
                for flags in CONDITIONS]
        print_table("Real instruments", "PSNR in dB, nothing given.", ["Flags of `simulate`", *sources], rows)

    def simulated(self, source: str, flags: str) -> float:
        scene = self.output.with_name("simulated")
        run([self.fuvar, "simulate", self.shared / "scenes" / source / "reference.img", "--output", scene,
             "--overwrite", "--ratio", "3", "--response", "sentinel-2b", "--change", "0.3", *flags.split()])
        run([*fuse_command(self.fuvar, scene, self.output, sensors_given=False), "--overwrite"])
        return figure("PSNR", run([self.fuvar, "evaluate", self.output, scene / "reference.img"]).output)

    def backends(self) -> list[str]:
        command = [*map(str, fuse_command(self.fuvar, self.shared / "scenes/paris", self.output)), "--overwrite"]
        return ["managed"] + [
            name for name in ("openblas", "mkl")
            if subprocess.run([*command, "--backend", name], capture_output=True).returncode != 2]

    def fuse(self, scene: str, flags: Sequence[str], sensors_given: bool = True) -> Any:
        command = fuse_command(self.fuvar, self.shared / "scenes" / scene, self.output, sensors_given)
        run([*command, *flags, "--report", self.report, "--overwrite"])
        return json.loads(self.report.read_text())

    def seconds(self, scene: str, flags: Sequence[str]) -> float:
        return float(self.fuse(scene, flags)["seconds"]["solve"])

    def score(self, scene: str, flags: Sequence[str], sensors_given: bool = True) -> tuple[float, float]:
        ratio = self.fuse(scene, flags, sensors_given)["inputs"]["ratio"]["y"]
        reference = self.shared / "scenes" / scene / "reference.img"
        printed = run([sys.executable, self.shared / "score.py", self.output, reference, str(ratio)]).output
        return figure("psnr", printed), figure("sam", printed)


def main() -> None:
    parser = new_parser("baseline", __doc__, rounds=3)
    parser.add_argument(
        "--only", choices=("numpy", "methods", "scores", "real", "instruments"), help="print one part")
    arguments = prepare(
        parser, ["reference/paper.py", "score.py", *(f"scenes/{scene}" for scene in SCENES + REAL_PAIRS)])
    print(f"On {machine()}. Times are the report's `seconds.solve` in fresh processes: median (range).\n")
    with tempfile.TemporaryDirectory(prefix="fuvar-baseline-") as scratch:
        baseline = Baseline(arguments.fuvar, arguments.shared, Path(scratch), arguments.rounds)
        parts = {"numpy": baseline.against_numpy, "methods": baseline.between_methods, "scores": baseline.scores,
                 "real": baseline.real_pairs, "instruments": baseline.instruments}
        for name, part in parts.items():
            if arguments.only in (None, name):
                part()


if __name__ == "__main__":
    main()
