"""Shortening users' names together, so that each keeps what tells it from the others."""

import re
from collections import Counter
from collections.abc import Iterable
from difflib import SequenceMatcher
from functools import cache
from itertools import count, groupby
from unicodedata import east_asian_width

_NUMBER = r"\d+(?:[.,]\d+)*"
_LETTERS = r"[^\W\d_\u2e80-\uffff]{1,16}"  # but not Chinese or Japanese, which have no spaces
# A word, a number with any unit, or any other character, with the separator that follows it.
_WORD = re.compile(
    rf"(?:(?:-?{_NUMBER})?{_LETTERS}(?:{_NUMBER})?|-?{_NUMBER}|.)[,;:_/-]? ?", re.DOTALL
)


def shortened(text: str, most: int, among: Iterable[str] = ()) -> str:
    """A user's own name for something, as a label that fits and is not read as mathematics.

    It is longer than `most` only if that is needed to tell it from the names it is `among`.
    """
    return _labels(frozenset([text, *among]), most)[text].replace("$", r"\$")


@cache
def _labels(names: frozenset[str], most: int) -> dict[str, str]:
    words = {name: _WORD.findall(name) for name in sorted(names)}
    for room in count(most, 4):
        labels = {name: _label(name, words, room) for name in names}
        if len(set(labels.values())) == len(names):
            break
    return labels


def _width(text: str) -> int:
    return sum(1 + (east_asian_width(each) in "WF") for each in text)


def _label(name: str, words: dict[str, list[str]], most: int) -> str:
    if _width(name) <= most:
        return name
    own = words[name]
    uses = Counter(word for each in words.values() for word in set(each))
    telling: set[int] = set()
    for differing in sorted((_differing(own, other) for other in words.values()), key=len):
        if differing and not telling & differing:
            telling.add(min(differing, key=lambda place: (uses[own[place]], place)))
    kept = telling or {0}
    # What is left of the room goes to the words around those, and to an ending of its own.
    starts = kept | ({len(own) - 1} if uses[own[-1]] == 1 else set())
    for place in sorted(range(len(own)), key=lambda x: min(abs(x - each) for each in starts)):
        is_beside = place in starts or kept & {place - 1, place + 1}
        if is_beside and _width(_joined(own, kept | {place})) <= most:
            kept.add(place)
    return _joined(own, kept)


def _differing(own: list[str], other: list[str]) -> set[int]:
    blocks = SequenceMatcher(a=own, b=other).get_matching_blocks()
    return set(range(len(own))).difference(*(range(a, a + size) for a, _, size in blocks))


def _joined(words: list[str], kept: set[int]) -> str:
    runs = groupby(range(len(words)), kept.__contains__)
    return "".join(
        "".join(words[place] for place in run).rstrip(" ,;_") if is_kept else "…"
        for is_kept, run in runs
    )
