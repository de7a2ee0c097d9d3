"""Runs every command line of the manual, page by page and in order. A small scene stands in for whatever an example
reads, by the role that it has there; the readers of each product and format have their own tests."""

import csv
import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest

from conftest import CHECKOUT, SIDE, WAVELENGTHS, command, write_tiff

PAGES = [CHECKOUT / "README.md", *sorted(CHECKOUT.glob("docs/**/*.md"))]
READ_A_CUBE = ("info", "simulate", "preview", "evaluate")
WRITE_A_CUBE = ("fuse", "plan", "submit", "expand")
CENTRES = {"B2": 492, "B3": 560, "B4": 665, "B8": 833, "B8A": 865}


def examples_of(page):
    """The words after `fuvar`, in fenced and in indented code."""
    code = re.findall(r"^```sh\n(.*?)^```|^( {4}(?:[^\n]*\\\n)*[^\n]*)$", page.read_text(), re.S | re.M)
    lines = "\n".join(map("".join, code)).replace("\\\n", " ").splitlines()
    found = (re.match(r"\s*(?:\S*/)?fuvar ([a-z].*)", line) for line in lines)
    return [shlex.split(line[1], comments=True) for line in found if line]


def stand_in(scene, role, name):
    """Makes an input that is missing, and returns its name."""
    path = Path(name.split(":")[0])
    if path.exists() or not re.search(r"\.[a-zA-Z]|/", name):
        return name
    if role in ("hs", "ms"):
        return str(getattr(scene, f"{role}_tif"))
    if role in ("hs-mask", "ms-mask"):
        return str(write_tiff(Path("clear.tif"), np.zeros((SIDE, SIDE, 1), np.uint8), 10, [""]))
    if role == "psf":
        shutil.copy(scene.folder / "psf.csv", path)
    elif role == "response":
        curves = [np.exp(-(((WAVELENGTHS - centre) / 30) ** 2)) for centre in CENTRES.values()]
        header = ",".join(["wavelength", *CENTRES])
        np.savetxt(path, np.column_stack([WAVELENGTHS, *curves]), "%.6f", ",", header=header, comments="")
    return name


def table_of(page):
    return re.search(r"```csv\n(.*?)```", page.read_text(), re.S)[1]


def write_manifest(scene, page, name):
    rows = list(csv.DictReader(table_of(page).splitlines()))
    for row in rows:
        for column, cell in row.items():
            Path(cell).parent.mkdir(parents=True, exist_ok=True)
            row[column] = stand_in(scene, column, cell)
    with open(name, "w", newline="") as file:
        csv.writer(file).writerows([rows[0].keys(), *(row.values() for row in rows)])


def with_stand_ins(scene, page, words):
    role, ready = "hs" if words[0] in READ_A_CUBE else None, words[:1]
    for word in words[1:]:
        if word.startswith("--"):
            role = word[2:]
        elif role == "manifest":
            write_manifest(scene, page, word)
        elif role == "points":
            Path(word).write_text(table_of(page))
        else:
            word = stand_in(scene, role, word)
        ready.append(word)
    return ready


@pytest.mark.parametrize("page", [page for page in PAGES if examples_of(page)], ids=lambda page: page.name)
def test_the_command_lines_run(scene, page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for words in examples_of(page):
        words = with_stand_ins(scene, page, words)
        if words[0] == "assemble":
            command("work", "--job", words[words.index("--job") + 1])
        extra = ["--overwrite"] * (words[0] in WRITE_A_CUBE) + ["--dry-run"] * (words[0] == "submit")
        command(*words, *(flag for flag in extra if flag not in words))


def test_every_page_is_in_the_index_and_every_link_leads_somewhere():
    def anchors(page):
        headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
        return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}

    broken, indexed = [], {CHECKOUT / "README.md", CHECKOUT / "docs/README.md"}
    for page in PAGES:
        for name, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", page.read_text()):
            target = (page.parent / name).resolve() if name else page
            indexed |= {target} if page == CHECKOUT / "docs/README.md" else set()
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {name}#{anchor}")
    assert broken == [] and set(PAGES) - indexed == set()
