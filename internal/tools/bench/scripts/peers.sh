#!/usr/bin/env bash
# Installs the peers from PyPI in a virtual environment under DIR, and prints its interpreter.
# Usage: peers.sh DIR. The environment is kept until requirements.txt changes.
set -euo pipefail
wanted=$(dirname "$0")/requirements.txt
venv=$1/peers
installed=$venv/requirements.txt

if ! cmp -s "$wanted" "$installed"; then
  echo "installing the peers in $venv" >&2
  /usr/bin/python3 -m venv --clear "$venv"
  # BlitzL1 is published only as source.
  "$venv/bin/pip" install --quiet --no-deps --prefer-binary -r "$wanted" >&2
  cp "$wanted" "$installed"
fi
echo "$venv/bin/python"
