"""Identical machines, whose state is how many of them are failed and how many derated."""

from dataclasses import dataclass

import numpy as np

from reliagui.solvers.arrays import Floats, Integers


@dataclass(frozen=True)
class Bank:
    count: int
    failure: float
    repair: float
    derating: float = 0.0
    restoring: float = 0.0

    def alone(self) -> tuple[float, float, float]:
        """Long-run probabilities that one machine with its own crew is running, derated and failed."""
        working = self.repair / (self.failure + self.repair) if self.failure else 1.0
        failed = self.failure / (self.failure + self.repair) if self.failure else 0.0
        if not self.derating:
            return working, 0.0, failed
        back = self.restoring + self.failure
        return working * back / (back + self.derating), working * self.derating / (back + self.derating), failed

    def wear_and_repair(self, failed: Integers, derated: Integers) -> tuple[Floats, Floats]:
        """Between these states: the rates of all that needs no crew, and a 1 where a repair leads."""
        running = self.count - failed - derated

        def leads(more_failed: int, more_derated: int) -> Floats:
            is_next = (failed - failed[:, None] == more_failed) & (derated - derated[:, None] == more_derated)
            return np.asarray(is_next, float)

        from_running = running[:, None] * (self.failure * leads(1, 0) + self.derating * leads(0, 1))
        from_derated = derated[:, None] * (self.failure * leads(1, -1) + self.restoring * leads(0, -1))
        return from_running + from_derated, leads(-1, 0)
