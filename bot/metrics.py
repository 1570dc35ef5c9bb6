"""What the bot counts for Prometheus. No label names a user or a song."""

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector


class Metrics:
    def __init__(self) -> None:
        self.registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        self.updates = Counter(
            "gigprint_updates", "Updates that arrived, by their fate", ["fate"], registry=registry
        )
        self.recordings = Counter(
            "gigprint_recordings",
            "Recordings that were listened to, by result",
            ["result"],
            registry=registry,
        )
        self.failures = Counter(
            "gigprint_failures",
            "Updates whose handling failed, by what followed",
            ["then"],
            registry=registry,
        )
        self.waiting = Gauge("gigprint_waiting", "Updates stored and not yet answered", registry=registry)
        self.delay = Histogram(
            "gigprint_answer_seconds",
            "From the arrival of a recording to its answer",
            buckets=(0.25, 0.5, 1, 2, 5, 10, 30, 60, 300),
            registry=registry,
        )
