"""Seeded differential test of dass.

    DASS_BIN=bin python3 main.py FIRST LAST [--streamed] [--only base|varied] [--keep DIR] [--log FILE]

Each seed (FIRST to LAST, inclusive) draws a problem and options, runs ingest, dass and
dass predict, and judges the output with numpy alone: the objective is recomputed from the
coefficients, and the optimum is bracketed by an independent dual bound and an independent
solver. Exits 1 on any fault. --keep saves the inputs and a run.sh of each faulty seed.

Each seed also has a varied problem, which brings in the Poisson and Cox losses, offsets,
ridge, --ungrouped and --lambdas. Both run, unless --only chooses one.

With --streamed the seeds name other problems, whose solutions outgrow the memory budget.
One that is solved without a scratch file is a fault.
"""

from __future__ import annotations

import argparse
import json
import shutil
import sys
import tempfile
import time
from collections import Counter
from itertools import product
from pathlib import Path

import numpy as np

from cases import draw, draw_streamed
from judge import check
from variants import vary

KINDS = ["base", "varied"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first", type=int)
    parser.add_argument("last", type=int)
    parser.add_argument("--streamed", action="store_true")
    parser.add_argument("--only", choices=KINDS)
    parser.add_argument("--keep", type=Path)
    parser.add_argument("--log", type=Path)
    options = parser.parse_args()
    tally: Counter[str] = Counter()
    for seed, kind in product(range(options.first, options.last + 1), [options.only] if options.only else KINDS):
        began = time.monotonic()
        with tempfile.TemporaryDirectory() as name, np.errstate(all="ignore"):
            case = (draw_streamed if options.streamed else draw)(seed)
            out = check(seed, Path(name), vary(seed, case) if kind == "varied" else case)
            if out.faults and options.keep:
                kept = options.keep / f"{'streamed' if options.streamed else 'seed'}{seed}-{kind}"
                shutil.copytree(name, kept, dirs_exist_ok=True, ignore=shutil.ignore_patterns("store", "usage"))
                (kept / "run.sh").write_text('cd "$(dirname "$0")"\n' + "\n".join(out.commands) + "\n")
        tally.update({fault for fault, _ in out.faults} or ["allowed refusal" if out.refusal else "ok"])
        print(
            seed,
            kind,
            out.about,
            f"cpu {sum(x['cpu'] for x in out.runs):.2f} wall {time.monotonic() - began:.1f}",
            dict(out.faults) or out.refusal or "ok",
            flush=True,
        )
        if options.log:
            with options.log.open("a") as log:
                print(json.dumps(vars(out)), file=log)
    print(dict(tally))
    return int(bool(set(tally) - {"ok", "allowed refusal"}))


if __name__ == "__main__":
    sys.exit(main())
