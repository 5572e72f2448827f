"""The name by which figure scripts written for version 0.2 import `mtflow.drawing.style`."""

from mtflow.drawing.style import *  # noqa: F403
