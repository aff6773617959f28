"""Runs ingest and dass, and records crashes, refusals and overrun budgets."""

from __future__ import annotations

import os
import resource
import subprocess
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

TIMEOUT = 40  # seconds; a command normally takes less than one
SMALL_FILE = 256 << 10  # bytes; above the arrays of a number for each feature, below any streamed columns


@dataclass
class Outcome:
    seed: int
    about: str
    commands: list[str] = field(default_factory=list)
    faults: list[tuple[str, str]] = field(default_factory=list)
    points: Counter[str] = field(default_factory=Counter)
    runs: list[dict[str, float]] = field(default_factory=list)  # exit, cpu (s), rss (MiB)
    refusal: str = ""


def program(name: str) -> str:
    return str(Path(os.environ["DASS_BIN"]).resolve() / name)


def run(out: Outcome, folder: Path, args: list[str], memory: int | None) -> subprocess.CompletedProcess[str]:
    args = args + ["-q"] + ["--memory", f"{memory}MiB"] * (memory is not None)
    out.commands.append(f"nice timeout {TIMEOUT} $DASS_BIN/" + " ".join(args))
    done = subprocess.run(
        ["time", "-o", "usage", "-f", "%U %M", "nice", "timeout", str(TIMEOUT), program(args[0]), *args[1:]],
        cwd=folder,
        capture_output=True,
        text=True,
        check=False,
    )
    cpu, kib = map(float, (folder / "usage").read_text().split()[-2:])
    out.runs.append({"exit": done.returncode, "cpu": cpu, "rss": kib / 1024})
    if memory is not None and kib > memory * 1024:
        out.faults.append(("memory", f"{args[0]} {args[1]}: {kib / 1024:.1f} of {memory} MiB"))
    if done.returncode == 124:
        out.faults.append(("timeout", f"{cpu} s of CPU"))
    elif done.returncode not in (0, 1, 2, 3) or "goroutine " in done.stderr:
        out.faults.append(("crash", done.stderr[:400]))
    elif done.returncode in (1, 2):
        refuse(out, done.stderr.strip())
    return done


def check_streams(out: Outcome, folder: Path, args: list[str], memory: int | None) -> None:
    """A command that streams must fail when no file can grow, name its scratch folder, and leave that empty."""
    scratch = folder / "scratch"
    scratch.mkdir()
    done = subprocess.run(
        ["timeout", str(TIMEOUT), program(args[0]), *args[1:], "-q", "--memory", f"{memory}MiB"],
        cwd=folder,
        env=os.environ | {"TMPDIR": str(scratch)},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (SMALL_FILE, SMALL_FILE)),
        capture_output=True,
        text=True,
        check=False,
    )
    if done.returncode != 1 or f"scratch file in the folder {scratch}" not in done.stderr:
        out.faults.append(("not-streamed", f"exit {done.returncode}: {done.stderr[:300]}"))
    if left := os.listdir(scratch):
        out.faults.append(("scratch-left", " ".join(left)))


def refuse(out: Outcome, message: str) -> None:
    """The manual allows three refusals: a small budget, no finite minimum, nearly dependent unpenalised features."""
    out.refusal = message[:300]
    if not any(word in message for word in ("--memory", "separat", "nearly")):
        out.faults.append(("refused", out.refusal))
