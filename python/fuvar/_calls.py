"""Makes a long call to the library in such a way that Ctrl-C and a progress callback can end it."""

from __future__ import annotations

import contextlib
import queue
import threading
from ctypes import c_void_p
from typing import Any, Callable

from ._library import CProgress, Stage, check, library

Progress = Callable[[Stage, int, int], object]

# How often a waiting thread looks for a signal that another thread received, and repeats a cancellation.
_POLL_SECONDS = 0.05


def call(function: Any, handle: c_void_p, arguments: tuple[Any, ...], progress: Progress | None) -> None:
    """Python handles signals only between its own instructions, so the library runs on a helper thread, and the caller
    waits where it can be interrupted. The helper hands each report over, so progress runs on the calling thread."""
    events: queue.SimpleQueue[tuple[Stage, int, int] | Exception | None] = queue.SimpleQueue()
    answers: queue.SimpleQueue[bool] = queue.SimpleQueue()
    finished = threading.Event()

    def report(_: int, stage: int, completed: int, total: int) -> bool:
        events.put((Stage(stage), completed, total))
        return answers.get()

    def work() -> None:
        outcome = None
        try:
            check(function(handle, *arguments, CProgress(report) if progress else None, None))
        except Exception as error:
            outcome = error
        finished.set()
        events.put(outcome)

    helper = threading.Thread(target=work, name="fuvar")
    try:
        helper.start()
        while isinstance(event := _next(events), tuple):
            answers.put(bool(progress and progress(*event)))
    except BaseException:
        # The library still reads the caller's arrays, so not even a second Ctrl-C may cut this wait short.
        while helper.ident is not None and not finished.is_set():
            with contextlib.suppress(KeyboardInterrupt):
                answers.put(True)
                library.fuvar_cancel(handle)
                finished.wait(_POLL_SECONDS)
        raise
    if event is not None:
        raise event


def _next(events: queue.SimpleQueue[Any]) -> Any:
    while True:
        with contextlib.suppress(queue.Empty):
            return events.get(timeout=_POLL_SECONDS)
