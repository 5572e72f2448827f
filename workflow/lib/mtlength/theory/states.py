"""The states of a microtubule's two ends, and the rates of passing between them."""

from itertools import product
from typing import NamedTuple

import numpy as np

from mtlength.model.parameters import Model

_QUICK_STATES = 12


class Transitions(NamedTuple):
    into: np.ndarray
    out_of: np.ndarray
    rates: np.ndarray  # by length and transition


class States:
    """Each end shrinks (stage 0) or is in a stage of growth (1 to k). State 0 has none growing."""

    def __init__(self, model: Model, quick: bool = False) -> None:
        """`quick` gives the minus end, which moves less, fewer stages: cost rises as their cube."""
        self._model, steps = model, model.catastrophe_steps
        minus_steps = min(steps, max(_QUICK_STATES // (steps + 1) - 1, 1)) if quick else steps
        self._steps = (steps, minus_steps)[: len(model.ends)]
        # A row for each state, and a column for the plus end and any dynamic minus end.
        self.stages = np.array(list(product(*(range(k + 1) for k in self._steps[::-1]))))[:, ::-1]
        self._strides = (steps + 1) ** np.arange(len(model.ends))
        self.count = len(self.stages)
        self.growing = self.stages > 0
        self.gains = self.growing @ np.array([end.max_growth_speed for end in model.ends], float)
        self.losses = ~self.growing @ np.array([end.shrink_speed for end in model.ends], float)
        self.reseeded = np.maximum(self.stages, 1) @ self._strides
        self.newborn = int(self.reseeded[0])

    def switches(self, lengths: np.ndarray) -> Transitions:
        """For the plus end and then the minus end, the way on from each state."""
        model = self._model
        extra_rate = model.gamma * (lengths[:, None] - model.characteristic_length)
        states, into, rates = np.arange(self.count), [], []
        ends = zip(model.ends, self._steps, self.stages.T, self._strides, strict=True)
        for end, steps, stage, stride in ends:
            catastrophe = np.maximum(model.min_catastrophe_rate, end.catastrophe_rate + extra_rate)
            into.append(states + ((stage + 1) % (steps + 1) - stage) * stride)
            rates.append(np.where(stage > 0, steps * catastrophe, end.rescue_rate))
        return Transitions(np.concatenate(into), np.tile(states, len(into)), np.hstack(rates))

    def pieces(self) -> np.ndarray:
        """How many pieces in the state of each row a cut in the state of each column leaves.

        Each piece keeps one old end, and its new end shrinks.
        """
        pieces = np.zeros((self.count, self.count))
        plus = self.stages[:, 0]
        for piece in (plus, np.arange(self.count) - plus):
            pieces[piece, np.arange(self.count)] += 1
        return pieces
