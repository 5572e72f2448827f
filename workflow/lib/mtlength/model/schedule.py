"""When a replicate is sampled."""

import math
from typing import NamedTuple

from mtlength.model.parameters import Protocol

_SLACK = 1e-9  # so that 0.3 / 0.1 counts as three whole intervals


class Schedule(NamedTuple):
    """Samples are evenly spaced through the tagging time; with a time step, on whole steps."""

    interval: float
    tagging_time: float
    samples: int
    tagging_sample: int
    first_steady_sample: int  # the first at or after burn-in

    @property
    def observed(self) -> float:
        """The time from the first steady sample to the last."""
        return (self.samples - 1 - self.first_steady_sample) * self.interval

    @property
    def is_usable(self) -> bool:
        """Whether there is an interval to observe after both burn-in and tagging."""
        return max(self.first_steady_sample, self.tagging_sample) < self.samples - 1


def schedule(protocol: Protocol) -> Schedule:
    interval, tagging_time = protocol.sample_interval, protocol.tagging_time
    if protocol.engine == "fixed_step":
        step_s = protocol.time_step_s
        interval = max(1, round(interval * 60 / step_s)) * step_s / 60
        tagging_time = round(tagging_time * 60 / step_s) * step_s / 60
    before = math.floor(tagging_time / interval + _SLACK)
    after = math.floor((protocol.duration - tagging_time) / interval + _SLACK)
    steady = before + math.ceil((protocol.burn_in - tagging_time) / interval - _SLACK)
    return Schedule(interval, tagging_time, before + after + 1, before, max(steady, 0))
