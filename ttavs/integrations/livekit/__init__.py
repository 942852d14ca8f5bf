"""A voice and an avatar for LiveKit Agents. docs/frameworks.md tells more.

session = AgentSession(stt=stt, llm=llm, tts=(voice := Voice()))
voice.attach(session)
await Avatar().start(session, room)
"""

from ttavs.integrations.extras import require

require("livekit.agents", extra="livekit")

from ttavs.integrations.livekit.avatar import Avatar  # noqa: E402
from ttavs.integrations.livekit.voice import Voice  # noqa: E402

__all__ = ["Avatar", "Voice"]
