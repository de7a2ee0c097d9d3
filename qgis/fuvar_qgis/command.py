"""Runs the command that lies inside the plugin, and passes its progress and messages on to QGIS."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import threading
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import QgsProcessingException, QgsProcessingFeedback

from .gdal_library import loaded_gdal

# Where each stage starts and ends on the progress bar.
_STAGES = {"surveying": (0, 10), "fitting": (10, 25), "solving": (25, 85), "compressing": (85, 100)}
_POLL_SECONDS = 0.1
_INTERRUPTED = 130


class Finished(NamedTuple):
    printed: str
    warnings: list[str]


def run(arguments: list[str], feedback: QgsProcessingFeedback) -> Finished:
    """Raises QgsProcessingException if the command fails or is cancelled. It has then written nothing."""
    feedback.pushCommandInfo(subprocess.list2cmdline(["fuvar", *arguments]))
    warnings: list[str] = []
    errors: list[str] = []
    with tempfile.TemporaryFile() as printed:
        with _start([*arguments, "--json-messages", "--cancel-on-eof"], printed) as process:
            threading.Thread(target=_stop_when_cancelled, args=(process, feedback), daemon=True).start()
            for line in process.stderr or []:
                _show(_parse(line), feedback, warnings, errors)
            process.wait()
        if process.returncode == _INTERRUPTED:
            raise QgsProcessingException("Cancelled. Nothing was written.")
        if process.returncode != 0:
            raise QgsProcessingException("\n".join(errors) or f"fuvar ended with exit code {process.returncode}.")
        printed.seek(0)
        return Finished(printed.read().decode(), warnings)


def _start(arguments: list[str], printed: Any) -> subprocess.Popen[bytes]:
    program = Path(__file__).resolve().parent / "bin" / ("fuvar.exe" if sys.platform == "win32" else "fuvar")
    environment = dict(os.environ)
    if library := loaded_gdal():
        environment["FUVAR_GDAL_LIBRARY"] = library
    try:
        # QGIS unpacks a plugin without its files' permissions.
        if not os.access(program, os.X_OK):
            program.chmod(0o755)
        return subprocess.Popen(
            [str(program), *arguments], stdin=subprocess.PIPE, stdout=printed, stderr=subprocess.PIPE,
            env=environment, creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0))
    except OSError as error:
        raise QgsProcessingException(
            f"{program} cannot be started: {error.strerror}. Is this plugin's zip the one for your system?") from error


def _stop_when_cancelled(process: subprocess.Popen[bytes], feedback: QgsProcessingFeedback) -> None:
    """Killing the command would leave its partial files. It removes them itself when its input closes."""
    pause = threading.Event()
    while process.poll() is None and not feedback.isCanceled():
        pause.wait(_POLL_SECONDS)
    if process.stdin:
        process.stdin.close()


def _parse(line: bytes) -> dict[str, Any]:
    """A native library may print a line of its own among the command's."""
    text = line.decode(errors="replace").strip()
    try:
        message = json.loads(text)
    except ValueError:
        message = None
    return message if isinstance(message, dict) and "type" in message else {"type": "other", "text": text}


def _show(message: dict[str, Any], feedback: QgsProcessingFeedback, warnings: list[str], errors: list[str]) -> None:
    if message["type"] == "progress":
        start, end = _STAGES.get(message["stage"], (0, 0))
        share = message["completed"] / max(message["total"], 1)
        feedback.setProgress(max(feedback.progress(), start + (end - start) * share))
    elif message["type"] == "warning":
        warnings.append(message["text"] + (f" [{message['code']}]" if message["code"] else ""))
        feedback.pushWarning(warnings[-1])
    elif message["type"] == "error":
        errors.append(message["text"])
    elif message.get("text"):
        feedback.pushInfo(message["text"])
