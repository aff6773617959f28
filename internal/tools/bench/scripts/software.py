"""Tells which peers this interpreter has, and checks that their BLAS is at its best."""

import re
import subprocess
import sys
from importlib import import_module, metadata
from pathlib import Path

from threadpoolctl import threadpool_info

# The packages, by the names of peers.go.
FROM_DEBIAN = {"glmnet": "r-cran-glmnet", "LIBLINEAR": "python3-liblinear", "pandas": "python3-pandas"}
FROM_PYPI = {name: name for name in ("adelie", "BlitzL1", "celer", "skglm", "scikit-learn", "pyarrow")}
FROM_PYPI["lars_path"] = "scikit-learn"

# OpenBLAS's kernels that use each set of instructions, widest first. Those of a set share their float64 code.
FASTEST_KERNELS = {"avx512vl": {"SkylakeX", "Cooperlake", "SapphireRapids"}, "avx2": {"Haswell", "Zen"}}


def debian_version(package: str) -> str:
    return subprocess.check_output(["dpkg-query", "-Wf", "${source:Upstream-Version}", package], text=True)


def versions() -> dict[str, str]:
    in_virtual_environment = sys.prefix != sys.base_prefix
    if in_virtual_environment:
        return {name: metadata.version(package) for name, package in FROM_PYPI.items()}
    return {name: debian_version(package) for name, package in FROM_DEBIAN.items()}


def checked_blas() -> str:
    """Describes each BLAS of NumPy and SciPy, and exits if one is slower than the processor allows.

    Debian's R uses the same library as its NumPy.
    """
    import_module("scipy.linalg")  # loads both
    flags = set(re.split(r"\s+", Path("/proc/cpuinfo").read_text()))
    fastest = next((kernels for flag, kernels in FASTEST_KERNELS.items() if flag in flags), None)
    pools = [pool for pool in threadpool_info() if pool["internal_api"] == "openblas"]
    if not pools:
        sys.exit(f"{sys.executable} does not use OpenBLAS, so the peers might be slowed")
    for pool in pools:
        if fastest and pool["architecture"] not in fastest:
            sys.exit(
                f"{pool['filepath']} runs {pool['architecture']} kernels, which would slow the peers: "
                f"this processor can run {' or '.join(sorted(fastest))}"
            )
    wording = "OpenBLAS {version} ({architecture} kernels, {num_threads} threads)"
    return ", ".join(wording.format_map(pool) for pool in pools)
