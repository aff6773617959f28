"""Runs the commands as child processes, and cleans up after them."""

import contextlib
import functools
import importlib.metadata
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from numbers import Integral
from pathlib import Path
from typing import IO, Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from dass._messages import DassError, DassWarning, error_for, reword, warn
from dass._types import Flags, Result

# With status 3 the results are complete, and each says whether it is certified.
FINISHED = (0, 3)
# An interrupted command stops by itself within five seconds.
SECONDS_TO_STOP = 10
# The fixed forms of a line on standard error, whose text decides nothing. The last is any other line.
LINE = re.compile(
    r'(?P<failure>\{"error":.*)|\w+: (?:note: (?P<note>.*)|warning: (?P<warning>.*)|(?P<progress>.*, after [\dhms]+))'
    r"|(?P<other>.*)"
)

Feed = Callable[[IO[bytes]], None]


@functools.cache
def executable(name: str) -> str:
    """Finds the command that was installed with this package, even if its environment is not active."""
    with contextlib.suppress(importlib.metadata.PackageNotFoundError):
        for file in importlib.metadata.files("dass") or []:
            if file.name in (name, f"{name}.exe") and os.path.isfile(str(file.locate())):
                return os.path.abspath(str(file.locate()))
    # pip install --target leaves the commands beside the package, and records another place.
    found = shutil.which(name, path=Path(__file__).parent.parent / "bin") or shutil.which(name)
    if found is None:
        raise FileNotFoundError(f"the command {name} is neither with this package nor on the PATH; reinstall dass")
    return found


def spell(flags: Flags) -> list[str]:
    """Returns a command's arguments. None and False leave a flag out."""
    words = []
    for name, value in flags.items():
        flag = "--" + name.replace("_", "-")
        if value is True:
            words.append(flag)
        elif value is not None and value is not False:
            words.append(f"{flag}={value}")
    return words


@dataclass
class Runner:
    """Runs commands with one budget, and keeps their files in one temporary folder."""

    folder: Path
    resources: Flags
    verbose: int
    # What messages should call each file.
    names: dict[str, str] = field(default_factory=dict)

    def file(self, name: str, suffix: str) -> Path:
        path = self.folder / (name + suffix)
        self.names[str(path)] = name
        return path

    def save(self, name: str, values: ArrayLike) -> Path:
        path = self.file(name, ".npy")
        np.save(path, values)
        return path

    def results(self, verb: str, *paths: Path, **flags: Any) -> Iterator[Result]:
        """Runs `dass VERB`, and yields its results."""
        output = self.run("dass", [verb, *map(str, paths)], flags)
        with output.open("rb") as lines:
            yield from map(json.loads, lines)

    def run(self, name: str, arguments: list[str], flags: Flags, feed: Feed | None = None) -> Path:
        """Runs a command to its end, and returns a file with its standard output."""
        output = self.folder / "output"
        command = [executable(name), *arguments, *spell(flags | self.resources | {"json": True})]
        self.names = {path: path for path in arguments if os.path.isabs(path)} | self.names
        stdin = subprocess.DEVNULL if feed is None else subprocess.PIPE
        # Its scratch files go with ours, even if it is killed.
        environment = os.environ | {"TMPDIR": str(self.folder)}
        with output.open("wb") as stdout:
            child = subprocess.Popen(command, stdin=stdin, stdout=stdout, stderr=subprocess.PIPE, env=environment)
        said: defaultdict[str, list[str]] = defaultdict(list)
        listener = threading.Thread(target=self._listen, args=(name, child.stderr, said), daemon=True)
        try:
            listener.start()
            if feed is not None and child.stdin is not None:
                with contextlib.suppress(BrokenPipeError):  # the command's own message says why
                    feed(child.stdin)
                    child.stdin.close()
            child.wait()
        finally:
            stop(child)
        listener.join()
        self._report(name, child.returncode, said)
        return output

    def _listen(self, name: str, stderr: IO[bytes], said: dict[str, list[str]]) -> None:
        """Shows progress and notes as they come, and keeps each line's text under its kind."""
        with stderr:
            for line in stderr:
                kind, text = parse_line(line)
                said[kind].append(text)
                if kind == "progress" and self.verbose >= 0 or kind == "note" and self.verbose >= 1:
                    show(f"{name}: {'note: ' if kind == 'note' else ''}{reword(text, self.names)}")

    def _report(self, name: str, status: int, said: dict[str, list[str]]) -> None:
        """Turns the way that a command ended into warnings, and perhaps an exception."""
        for text in said["warning"]:
            warn(reword(text, self.names), DassWarning)
        if status < 0:
            raise DassError(f"{name} was ended by signal {-status}; if the system ran out of memory, lower memory")
        if said["failure"]:
            raise error_for(json.loads(said["failure"][-1])["error"], self.names)
        if status not in FINISHED:
            raise DassError("\n".join([f"{name} ended with status {status}", *said["other"]]))


def parse_line(line: bytes) -> tuple[str, str]:
    """Returns the kind of a line, as LINE names it, and its text."""
    found = LINE.fullmatch(line.decode(errors="replace").strip())
    assert found and found.lastgroup
    return found.lastgroup, found[found.lastgroup]


def show(line: str) -> None:
    # The listener must outlive a closed standard error, or the child would die of a broken pipe.
    with contextlib.suppress(OSError, ValueError):
        print(line, file=sys.stderr, flush=True)


def stop(child: subprocess.Popen[bytes]) -> None:
    """Ends a child if it is still running. It gets time to remove a store that is half written."""
    child.terminate()
    try:
        if child.stdin is not None:
            with contextlib.suppress(OSError):
                child.stdin.close()
        with contextlib.suppress(subprocess.TimeoutExpired):
            child.wait(SECONDS_TO_STOP)
    finally:
        child.kill()
        child.wait()


class Terminated(BaseException):
    """SIGTERM, on its way through the clean-up."""


@contextlib.contextmanager
def deferred_termination() -> Iterator[None]:
    """Lets the body clean up before SIGTERM ends the process, unless the program handles that signal itself."""

    def unwind(*_: object) -> NoReturn:
        raise Terminated

    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGTERM, unwind)
    try:
        yield
    except Terminated:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        signal.raise_signal(signal.SIGTERM)
        raise
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


@contextlib.contextmanager
def running(memory: str | int | None = None, n_jobs: int | None = None, verbose: int = 0) -> Iterator[Runner]:
    """Yields a Runner, whose files last until the block is left in any way."""
    if n_jobs is not None and (not isinstance(n_jobs, Integral) or n_jobs == 0):
        raise ValueError(f"n_jobs must be None or a whole number other than 0, not {n_jobs!r}")
    if isinstance(memory, bool) or not isinstance(memory, str | Integral | None):
        raise ValueError(f'memory must be a size such as "64MiB", or a number of bytes, not {memory!r}')
    workers = n_jobs
    if n_jobs is not None and n_jobs < 0:  # -1 is every core, -2 all but one, and so on
        workers = None if n_jobs == -1 else max(1, (os.cpu_count() or 1) + 1 + n_jobs)
    with deferred_termination(), tempfile.TemporaryDirectory(prefix="dass-") as folder:
        yield Runner(Path(folder).absolute(), {"memory": memory, "workers": workers}, verbose)
