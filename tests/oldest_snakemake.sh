#!/usr/bin/env bash
# Run pytest with these arguments at the other end of all that is allowed: the oldest Snakemake
# and libraries, a second Python, and a copy of the checkout with spaces in its path.
# PYTHON may name that Python.
set -euo pipefail
cd "$(dirname "$0")/.."

[ -n "${PYTHON:-}" ] ||
    PYTHON=$(tests/other_python.sh "$(./run python -c 'import sys; print("%d.%d" % sys.version_info[:2])')")
export PYTHON
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
copy="$scratch/My Drive - Lab/mt"
mkdir -p "$copy"
git ls-files -z | xargs -0 cp --parents --no-dereference --target-directory "$copy"

cd "$copy"
./run python >oldest.txt <<'PYTHON'
import tomllib

for requirement in tomllib.load(open("pyproject.toml", "rb"))["project"]["dependencies"]:
    name, bounds = requirement.split(">=")
    print(f"{name}=={bounds.split(',')[0]}")
PYTHON
./run pip install --quiet --no-compile --requirement oldest.txt
./run pip check
./run snakemake --version
./run pytest "$@"
