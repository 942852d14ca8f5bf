"""A voice and an avatar for Pipecat. docs/frameworks.md tells more.

Pipeline([transport.input(), stt, user, llm, Voice(), Avatar(), transport.output(), assistant])
"""

from ttavs.integrations.extras import require

require("pipecat", extra="pipecat")

from ttavs.integrations.pipecat.avatar import Avatar  # noqa: E402
from ttavs.integrations.pipecat.voice import Voice  # noqa: E402

__all__ = ["Avatar", "Voice"]
