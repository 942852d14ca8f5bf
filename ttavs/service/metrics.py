"""Prometheus metrics. With several workers, each writes to a shared folder and any of them reports the sum."""

import os

from prometheus_client import REGISTRY, CollectorRegistry, Counter, Gauge, Histogram, generate_latest, multiprocess

FOLDER_VARIABLE = "PROMETHEUS_MULTIPROC_DIR"

REQUESTS = Counter("ttavs_requests", "HTTP requests and socket handshakes.", ["route", "status"])
UTTERANCES = Counter("ttavs_utterances", "Utterances on sockets, by how they ended.", ["outcome"])
SPEECH = Counter("ttavs_speech_seconds", "Seconds of speech made.")
ACTIVE = Gauge(
    "ttavs_active",
    "Open sockets, WebRTC peers and utterances; streams and jobs being worked on.",
    ["kind"],
    multiprocess_mode="livesum",
)
FIRST_CHUNK = Histogram(
    "ttavs_first_chunk_seconds",
    "From the text that completes a first clause to its first chunk.",
    buckets=(0.05, 0.1, 0.15, 0.25, 0.5, 1, 2, 5),
)


def exposition() -> bytes:
    if FOLDER_VARIABLE not in os.environ:
        return generate_latest(REGISTRY)
    registry = CollectorRegistry()
    multiprocess.MultiProcessCollector(registry)
    return generate_latest(registry)
