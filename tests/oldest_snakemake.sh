#!/usr/bin/env bash
# Run pytest with these arguments at the other end of all that is allowed: the oldest Snakemake, a
# second Python, and a copy of the checkout with spaces in its path.
set -euo pipefail
cd "$(dirname "$0")/.."

oldest=$(sed -n 's/.*"snakemake\[reports\]>=\([0-9.]*\),.*/\1/p' pyproject.toml)
PYTHON=$(tests/other_python.sh "$(./run python -c 'import sys; print("%d.%d" % sys.version_info[:2])')")
export PYTHON
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
copy="$scratch/My Drive - Lab/mt"
mkdir -p "$copy"
git ls-files -z | xargs -0 cp --parents --no-dereference --target-directory "$copy"

cd "$copy"
./run pip install --quiet "snakemake[reports]==$oldest"
./run snakemake --version
./run pytest "$@"
