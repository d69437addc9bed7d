"""A measured value with its 95% interval."""
from dataclasses import dataclass
from typing import Any

# The stems of the interval's keys, where they differ from the value's.
STEMS = {"gain_over_baseline": "gain", "median_seconds": "seconds"}


def ratio_text(ratio: float) -> str:
    return f"{ratio:.{2 if ratio < 9.995 else 1 if ratio < 99.95 else 0}f}"


@dataclass(frozen=True)
class Estimate:
    """Files of version 1, and runs of one round, have no interval, and support no verdict."""

    value: float
    interval: tuple[float, float] | None = None

    @staticmethod
    def of(row: dict[str, Any], key: str) -> "Estimate":
        low, high = (row.get(f"{STEMS.get(key, key)}_{end}") for end in ("low", "high"))
        return Estimate(float(row[key]), None if low is None or high is None else (low, high))

    @property
    def ends(self) -> tuple[float, float]:
        return self.interval or (self.value, self.value)

    @property
    def error_bar(self) -> tuple[float, float]:
        return max(self.value - self.ends[0], 0), max(self.ends[1] - self.value, 0)

    def is_below(self, other: "Estimate") -> bool:
        return bool(self.interval and other.interval and self.interval[1] < other.interval[0])

    def ties_with(self, other: "Estimate") -> bool:
        known = bool(self.interval and other.interval)
        return known and not self.is_below(other) and not other.is_below(self)

    def scaled(self, factor: float) -> "Estimate":
        low, high = self.ends
        return Estimate(self.value * factor, self.interval and (low * factor, high * factor))

    def over(self, other: "Estimate") -> "Estimate":
        """Divides values from different rounds. The interval is conservative: its low end
        divides the lowest by the highest, and its high end the reverse.
        """
        (low, high), (least, most) = self.ends, other.ends
        return Estimate(self.value / other.value,
                        self.interval and other.interval and (low / most, high / least))

    def text(self, unit: str = "") -> str:
        low, high = self.ends
        interval = f" ({ratio_text(low)}–{ratio_text(high)})" if low < high else ""
        return f"{ratio_text(self.value)}{unit}{interval}"


ONE = Estimate(1, (1, 1))
