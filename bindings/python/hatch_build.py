"""Compiles the two commands into a wheel, and puts their source into a source archive."""

import os
import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# Where a source archive keeps the Go module.
ARCHIVED_MODULE = "go"
MODULE_PARTS = ["go.mod", "go.sum", "cmd", "colstore", "dass", "internal", "rules", "solve", "stream"]


class Commands(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self.scratch = tempfile.TemporaryDirectory()
        module = find_module(Path(self.root))
        if self.target_name == "sdist":
            build_data["force_include"] |= {str(module / part): f"{ARCHIVED_MODULE}/{part}" for part in MODULE_PARTS}
            return
        compile_commands(module, self.scratch.name)
        build_data["shared_scripts"] = {str(path): path.name for path in Path(self.scratch.name).iterdir()}
        # The commands need this platform, but no particular Python.
        platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data["tag"] = f"py3-none-{platform}"
        build_data["pure_python"] = False

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()


def find_module(package: Path) -> Path:
    for folder in package / ARCHIVED_MODULE, package.parent.parent:
        if (folder / "cmd" / "ingest").is_dir():
            return folder
    raise RuntimeError(f"the Go source of dass is not around {package}; install from a whole clone, or from a wheel")


def compile_commands(module: Path, destination: str) -> None:
    go = shutil.which("go")
    if go is None:
        raise RuntimeError("building dass needs Go on the PATH; install Go, or a wheel that was built elsewhere")
    # -trimpath lets Go's cache serve pip's temporary clones. -s drops a third of the size, in debugging tables.
    flags = ["-trimpath", "-buildvcs=false", "-ldflags=-s"]
    command = [go, "build", *flags, "-o", destination, "./cmd/dass", "./cmd/ingest"]
    subprocess.run(command, cwd=module, env=os.environ | {"CGO_ENABLED": "0"}, check=True)
