"""The child process: where it is found, what it shows, and how it is stopped."""

import contextlib
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import dass

# The command waits for its targets for ever, since nothing writes to the named pipe.
ENDLESS_FIT = """
import signal, sys, numpy, dass
signal.signal(signal.SIGINT, signal.default_int_handler)
dass.Lasso().fit(numpy.eye(3), sys.argv[1])
"""


def children(parent):
    for status in Path("/proc").glob("[0-9]*/status"):
        with contextlib.suppress(OSError):  # it has ended
            if f"PPid:\t{parent}\n" in status.read_text(errors="replace"):
                yield int(status.parent.name)


@pytest.mark.skipif(sys.platform != "linux", reason="finds the child in /proc")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_long_fit_shows_progress_and_a_signal_cleans_up(number, tmp_path, scratch):
    os.mkfifo(tmp_path / "y")
    command = [sys.executable, "-c", ENDLESS_FIT, tmp_path / "y"]
    environment = os.environ | {"TMPDIR": str(scratch)}
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=environment) as python:
        try:
            progress = python.stderr.readline()
            assert progress.startswith("dass: ") and ", after " in progress
            assert list(scratch.glob("dass-*/X.store"))
            (child,) = children(python.pid)
        finally:
            python.send_signal(number)
        python.communicate(timeout=60)
    assert python.returncode == -number
    assert list(scratch.iterdir()) == []
    with pytest.raises(ProcessLookupError):
        os.kill(child, 0)


def test_the_commands_are_in_the_environment_and_are_found_without_it(data, monkeypatch):
    for name in "dass", "ingest":
        version = subprocess.check_output([Path(sys.executable).parent / name, "--version"], text=True)
        assert version.startswith(name)
    monkeypatch.setenv("PATH", "")
    dass._command.executable.cache_clear()
    assert dass.Lasso().fit(*data).certified_


def test_a_program_s_own_handler_is_left_alone(data):
    before = signal.signal(signal.SIGTERM, print)
    try:
        dass.Lasso().fit(*data)
        assert signal.getsignal(signal.SIGTERM) is print
    finally:
        signal.signal(signal.SIGTERM, before)
