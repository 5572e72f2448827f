#!/usr/bin/env bash
# Print the path of a Python from 3.11 to 3.13 of another version than the one given, such as 3.11.
set -euo pipefail
for version in 3.13 3.12 3.11; do
    [ "$version" != "$1" ] || continue
    for python in "python$version" "${PYENV_ROOT:-$HOME/.pyenv}/versions/$version".*/bin/python; do
        "$python" -c 'import sys; print(sys._base_executable)' 2>/dev/null && exit
    done
done
echo "Install a second Python, from 3.11 to 3.13, on the PATH or with pyenv." >&2
exit 1
