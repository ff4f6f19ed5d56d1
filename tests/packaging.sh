#!/usr/bin/env bash
# Makes the wheel, installs that outside the checkout, and uses it there.
# Then does the same straight from git, which sees only what is committed.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
export PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_QUIET=1 PIP_COMPILE=0

for name in tools from-wheel from-git; do "${PYTHON:-python3}" -m venv "$name"; done
# The wheel is the optimised build; this one need only install and run.
printf '#!/bin/sh\nexec cc "$@" -O0\n' >quick-cc
chmod +x quick-cc
# An older pip takes an extra only with a URL that has a host.
CC=$scratch/quick-cc from-git/bin/pip install "chordal[plot] @ git+file://localhost$root" &
from_git=$!

# From a copy, so that this leaves the checkout alone and can run beside a build there.
mkdir source
git -C "$root" ls-files -z | tar -C "$root" --null -T - -c | tar -C source -x
make -C source wheel VENV="$scratch/tools" >build.log 2>&1 || { cat build.log; exit 1; }
# With nothing but the environment on the path, there is no compiler.
wheel=$(echo source/dist/*.whl)
PATH=$scratch/from-wheel/bin from-wheel/bin/pip install --only-binary :all: "${wheel}[plot]"
wait $from_git

{
    echo "rain,wet,coin"
    for row in $(seq 200); do echo "$((row % 2)),$((row % 2)),$((row / 2 % 2))"; done
} >table.csv
# A closing fence would pass for a line of an example's output.
sed 's/^```.*//' "$root/README.md" >readme.txt
sed -n '/^```c$/,/^```$/{/^```/!p}' "$root/README.md" >example.c
for name in from-wheel from-git; do
    $name/bin/python -W ignore -m doctest readme.txt
    $name/bin/chordal learn "$root/docs/commute.csv" -o "$name.png" >/dev/null 2>&1
    [[ -s $name.png ]]
    sources=$($name/bin/python -c 'import chordal; print(chordal.get_include())')
    cc -std=c11 -ffp-contract=off -I "$sources" example.c "$sources"/*/*.c -lm -pthread -o example
    [[ $(./example) == "9 edges" ]]
    [[ $($name/bin/chordal demo) == *"{rain, sprinkler, wet soil}"* ]]
    [[ $($name/bin/chordal learn table.csv) == *"{rain, wet}"* ]]
    $name/bin/python -W ignore -c 'import chordal; chordal.fit(chordal.example_path("survey"))'
done

# The wheel ships the very sources that `make test` embeds, so those builds need not be repeated.
diff -r source/csrc "$(from-wheel/bin/python -c 'import chordal; print(chordal.get_include())')"
from-wheel/bin/pip install Cython pytest setuptools
cp -r "$root/tests/embedding" .
from-wheel/bin/pytest -q embedding --ignore-glob '*/test_model_*' -k "cython or native or versions"
