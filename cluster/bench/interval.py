"""How far a ratio can be trusted."""
import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

CONFIDENCE = 0.9


def chance_outside(count: int, dropped: int) -> float:
    """That the true median is beyond the samples that remain, if `dropped` are left out at each end."""
    return 2 * sum(math.comb(count, below) for below in range(dropped + 1)) * 0.5**count


@dataclass(frozen=True)
class Estimate:
    ratio: float
    low: float
    high: float
    is_confident: bool  # false if there were too few samples to reach CONFIDENCE

    @property
    def interval(self) -> str:
        return f"{self.low:.2f}-{self.high:.2f}"

    @property
    def verdict(self) -> str:
        """It goes by the interval as it is printed."""
        if not self.is_confident:
            return "too few pairs"
        return "ahead" if round(self.high, 2) < 1 else "behind" if round(self.low, 2) > 1 else "level"


def median_of(ratios: Sequence[float]) -> Estimate:
    """The interval is the sign test's, which assumes nothing about the distribution: timings have long tails."""
    ordered, dropped = sorted(ratios), 0
    while chance_outside(len(ordered), dropped + 1) <= 1 - CONFIDENCE:
        dropped += 1
    return Estimate(statistics.median(ordered), ordered[dropped], ordered[-1 - dropped],
                    chance_outside(len(ordered), dropped) <= 1 - CONFIDENCE)


def geometric_mean_of(parts: Sequence[Estimate]) -> Estimate:
    """The interval is as if all parts erred the same way, as they do on a machine that is busy throughout."""
    mean = statistics.geometric_mean
    return Estimate(mean(part.ratio for part in parts), mean(part.low for part in parts),
                    mean(part.high for part in parts), all(part.is_confident for part in parts))
