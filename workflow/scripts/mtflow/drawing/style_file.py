"""Reading a Matplotlib style file. Matplotlib's own reader knows only UTF-8, and skips mistakes."""

import os
import re
from pathlib import Path
from typing import NamedTuple

from mtlength.errors import InputError
from mtlength.text import decode

PARAM = "figure_style"  # of each rule that draws: the file's values, by key


class StyleLine(NamedTuple):
    value: str
    place: str  # the file and line, for a message


def read_style(path: str) -> dict[str, StyleLine]:
    try:
        text = decode(Path(os.path.expanduser(path)).read_bytes())  # noqa: PTH111 (it never raises)
    except OSError as error:
        raise InputError(
            f"Cannot read {path}, which is figures.style: {error.strerror}. Give the path of a "
            "Matplotlib style file, from the config's folder or the working folder."
        ) from None
    lines: dict[str, StyleLine] = {}
    for number, line in enumerate(text.splitlines(), start=1):
        place = f"{path}, line {number}"
        line = re.sub(r'("[^"]*")|#.*', r"\1", line)  # in double quotes, # starts no comment
        key, colon, value = map(str.strip, line.partition(":"))
        if key and not colon:
            raise InputError(f"{place}: write a key, a colon and a value, as in `font.size: 7`.")
        if key in lines:
            raise InputError(f"{place}: {key} is given twice. Keep one.")
        if key:
            lines[key] = StyleLine(re.sub(r'^"([^"]*)"$', r"\1", value), place)
    return lines
