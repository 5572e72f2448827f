"""A fit's findings as paragraphs, in which what holds for several conditions is said once."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from html import escape
from itertools import groupby

import pandas as pd

from mtflow.pages.markup import element, words
from mtlength.text import listed
from mtlength_lab.names import Topic


@dataclass
class _Sentence:
    text: str
    topic: str
    finding: int  # the first that has it
    conditions: list[str]


def _merged(rows: pd.DataFrame) -> list[_Sentence]:
    """A new sentence stays beside the shared ones of its finding, which it may refer to."""
    merged: list[_Sentence] = []
    for index, (condition, topic, finding) in enumerate(rows.to_numpy()):
        # Only the first sentence of a comparison says which conditions all of it is about.
        texts = [finding] if topic == Topic.COMPARISON else re.split(r"(?<=\.) (?=[A-Z`])", finding)
        new: list[_Sentence] = []
        end = len(merged)
        for text in texts:
            if shared := next((each for each in merged if each.text == text), None):
                shared.conditions = list(dict.fromkeys([*shared.conditions, condition]))
                place = merged.index(shared)
                merged[place:place], new = new, []
                end = 1 + max(i for i, x in enumerate(merged) if x.finding == shared.finding)
            else:
                new.append(_Sentence(text, topic, index, [condition]))
        merged[end:end] = new
    return merged


def said_once(rows: pd.DataFrame, conditions: set[str], with_topics: bool = True) -> Iterator[str]:
    """A paragraph names its conditions, unless it holds for all of them."""
    last_topic = ""
    sentences = _merged(rows[["condition", "topic", "finding"]])
    for (topic, _, own), run in groupby(sentences, lambda x: (x.topic, x.finding, x.conditions)):
        lead = f"<b>{escape(topic)}.</b> " if with_topics and topic not in ("", last_topic) else ""
        if all(own) and set(own) != conditions:
            lead += f"<i>{escape(listed(own))}:</i> "
        yield element("p", lead, words(" ".join(each.text for each in run)))
        last_topic = topic
