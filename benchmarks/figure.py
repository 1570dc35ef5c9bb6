"""One measurement beside its baseline."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    baseline_name: str
    baseline: float
    unit: str
    most: float | None = None
    least: float | None = None

    @property
    def ratio(self) -> float:
        return self.value / self.baseline

    @property
    def missed(self) -> bool:
        too_high = self.most is not None and self.ratio > self.most
        return too_high or (self.least is not None and self.ratio < self.least)

    def __str__(self) -> str:
        bounds = [f"at {word} {bound:.3g}" for word in ("most", "least") if (bound := getattr(self, word))]
        target = f" ({' and '.join(bounds)}: {'MISSED' if self.missed else 'met'})" if bounds else ""
        ours = f"{self.name}: {self.value:.4g} {self.unit}"
        return (
            f"{ours}; {self.baseline_name}: {self.baseline:.4g} {self.unit}; ratio {self.ratio:.3g}{target}"
        )
