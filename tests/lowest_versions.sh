#!/usr/bin/env bash
# Builds and tests a copy of the checkout with every ">=" in pyproject.toml taken as "==".
# Set PYTHON to the oldest Python that the package allows.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir "$scratch/chordal"
if [ -d "$root/../shared" ]; then ln -s "$root/../shared" "$scratch/shared"; fi
git -C "$root" ls-files -z | tar -C "$root" --null -T - -c | tar -C "$scratch/chordal" -x
cd "$scratch/chordal"
sed -i -E '/^requires-python/! s/([A-Za-z])>=([0-9])/\1==\2/g' pyproject.toml

"${PYTHON:-python3}" -m venv .venv
.venv/bin/pip install --quiet --upgrade pip
.venv/bin/pip install --quiet --editable ".[test]"
.venv/bin/pytest --numprocesses 2
