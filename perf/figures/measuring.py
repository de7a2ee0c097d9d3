"""Timing whole processes, and printing the results as Markdown."""
import argparse
import os
import platform
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Iterable, Mapping, Optional, Sequence, Union

Argument = Union[str, int, Path]


@dataclass(frozen=True)
class Run:
    seconds: float
    peak_bytes: int
    output: str
    processor_seconds: float = 0


def run(command: Sequence[Argument], environment: Optional[Mapping[str, str]] = None) -> Run:
    """Runs a command in a fresh process. If it fails, so does the script, with the command's messages."""
    words = [str(word) for word in command]
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as messages:
        start = time.perf_counter()
        try:
            process = subprocess.Popen(words, stdout=output, stderr=messages, env=environment)
        except OSError as failure:
            sys.exit(f"error: cannot run {words[0]}: {failure.strerror}")
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        messages.seek(0)
        if process.returncode != 0:
            sys.exit(f"error: {' '.join(words)} ended with {process.returncode}:\n{messages.read()}")
        peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        return Run(seconds, peak_bytes, output.read(), usage.ru_utime + usage.ru_stime)


def fuse_command(fuvar: Path, scene: Path, output: Path, sensors_given: bool = True) -> list[Argument]:
    command: list[Argument] = [fuvar, "fuse", "--hs", scene / "hs.img", "--ms", scene / "ms.img", "--output", output]
    return [*command, "--response", scene / "response.csv", "--psf", scene / "psf.csv"] if sensors_given else command


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text} is not positive")
    return int(text)


def new_parser(task: str, description: Optional[str], rounds: int) -> argparse.ArgumentParser:
    default = os.environ.get("FUVAR_SHARED", Path(__file__).resolve().parents[3] / "shared")
    parser = argparse.ArgumentParser(prog=f"./build.sh {task}", description=description)
    parser.add_argument("shared", nargs="?", type=Path, default=default, help="the scenes and scripts (%(default)s)")
    parser.add_argument("--rounds", type=positive, default=rounds, help="turns that each command takes (%(default)s)")
    parser.add_argument("--fuvar", type=Path, help="time this command instead of building one")
    return parser


def prepare(parser: argparse.ArgumentParser, needed: Iterable[str]) -> argparse.Namespace:
    """Reads the arguments and checks the shared folder, and only then builds the command."""
    arguments = parser.parse_args()
    for name in needed:
        if not (arguments.shared / name).exists():
            parser.error(f"{arguments.shared} has no {name}. Name the folder that holds the scenes and their scripts.")
    root = Path(__file__).resolve().parents[2]
    if arguments.fuvar is None and subprocess.run([root / "scripts/cli.sh"]).returncode != 0:
        sys.exit("error: the command did not build.")
    arguments.fuvar = (arguments.fuvar or root / "artifacts/fuvar/fuvar").resolve()
    return arguments


def say(message: str) -> None:
    print(f"==> {message}", file=sys.stderr, flush=True)


def machine() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    name = next((line.split(":")[1].strip() for line in lines if line.startswith("model name")), platform.machine())
    return f"{os.cpu_count()} processors ({name})"


def spread(values: Sequence[float], digits: int) -> str:
    """The median, and the range if there is one."""
    median = f"{statistics.median(values):.{digits}f}"
    return median if len(values) == 1 else f"{median} ({min(values):.{digits}f}–{max(values):.{digits}f})"


def ratios(numerators: Sequence[float], denominators: Sequence[float]) -> list[float]:
    """Round by round, so that each ratio compares one stretch of time."""
    return [above / below for above, below in zip(numerators, denominators)]


def print_table(title: str, note: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"## {title}\n\n{note}\n")
    for cells in (header, ["---"] + ["--:"] * (len(header) - 1), *rows):
        print(f"| {' | '.join(cells)} |")
    print(flush=True)
