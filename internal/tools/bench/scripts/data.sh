#!/usr/bin/env bash
# Builds the benchmark data from Debian packages, and installs the peers that Debian ships.
# Usage: data.sh [DIR]. About five minutes and 1.2 GB the first time; finished parts are kept.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
dir=${1:-${DASS_DATA:-$HOME/.cache/dass-data}}
packages=(linux-source-6.1 gcc-12-source dataset-fashion-mnist r-bioc-all r-cran-glmnet r-cran-jsonlite
  r-cran-processx python3-scipy python3-pandas python3-threadpoolctl python3-liblinear liblinear-tools
  python3-venv python3-dev g++ libopenblas0-pthread xz-utils time)

if ! dpkg -s "${packages[@]}" >/dev/null 2>&1; then
  as_root=(env DEBIAN_FRONTEND=noninteractive)
  [ "$(id -u)" = 0 ] || as_root=(sudo "${as_root[@]}")
  echo "installing ${packages[*]}" >&2
  "${as_root[@]}" apt-get update -qq >&2
  "${as_root[@]}" apt-get install -y -qq --no-install-recommends "${packages[@]}" >/dev/null
fi

# build NAME runs the function NAME in an empty folder, and publishes the folder when it succeeds.
build() {
  [ -d "$dir/$1" ] && return
  echo "building $dir/$1" >&2
  rm -rf "$dir/$1.part" && mkdir -p "$dir/$1.part"
  (cd "$dir/$1.part" && "$1")
  mv "$dir/$1.part" "$dir/$1"
}

passages() {
  go -C "$here/.." run ./passages "$PWD" \
    "$(dpkg -L linux-source-6.1 | grep '/linux-source-6.1.tar.xz$')" \
    "$(dpkg -L gcc-12-source | grep '/gcc-12[^/]*\.tar\.xz$')"
}

fashion() {
  # Debian's python3-* packages belong to the system interpreter.
  command -p python3 - "$(dirname "$(dpkg -L dataset-fashion-mnist | grep train-images)")" <<'PY'
import gzip, sys
import numpy as np
for source, images, labels in ("train", "images", "labels"), ("t10k", "targets", "target-labels"):
    prefix = f"{sys.argv[1]}/{source}"
    pixels = np.frombuffer(gzip.open(f"{prefix}-images-idx3-ubyte.gz").read()[16:], np.uint8)
    classes = np.frombuffer(gzip.open(f"{prefix}-labels-idx1-ubyte.gz").read()[8:], np.uint8)
    np.save(f"{images}.npy", pixels.reshape(-1, 784))
    np.savetxt(f"{labels}.txt", classes, fmt="%d")
PY
}

leukemia() {
  Rscript -e 'suppressMessages(library(ALL)); data(ALL)
    write.csv(data.frame(cell = substr(ALL[["BT"]], 1, 1), t(Biobase::exprs(ALL)), check.names = FALSE), "all.csv")'
}

build passages
build fashion
build leukemia
echo "$dir"
