"""A LiveKit agent with her voice and face. It is interrupted once, and prints its chat history.

python examples/livekit_agent.py [http://127.0.0.1:8000]
"""

import asyncio
import sys
from collections.abc import AsyncIterator
from typing import Any
from unittest.mock import AsyncMock, Mock

from livekit import rtc
from livekit.agents import Agent, AgentSession
from PIL import Image

from ttavs.integrations.livekit import Avatar, Voice

STORY = "（微笑）好的，我来讲个故事。" + "从前有座山，山里有座庙。" * 5
APOLOGY = '<expression type="apologetic">抱歉，</expression>您请说。'


async def reply(text: str) -> AsyncIterator[str]:
    """Stands in for a language model, which cuts its tokens anywhere."""
    for at in range(0, len(text), 3):
        yield text[at : at + 3]


async def save_picture(track: rtc.Track) -> None:
    stream = rtc.VideoStream(track, format=rtc.VideoBufferType.RGBA)
    frame = (await anext(stream)).frame
    Image.frombytes("RGBA", (frame.width, frame.height), frame.data.tobytes()).save("her.png")
    await stream.aclose()


async def main(url: str | None = None) -> None:
    room: Any = Mock(local_participant=AsyncMock())  # stands in for `ctx.room`, and notes what is published
    voice, avatar = Voice(url=url), Avatar()
    # LiveKit's own defaults for these two may call its cloud.
    session: AgentSession = AgentSession(tts=voice, vad=None, turn_handling={"turn_detection": "manual"})
    voice.attach(session)
    await avatar.start(session, room)
    await session.start(Agent(instructions=""), record=False)  # with a real room, add room=room

    story = session.say(reply(STORY))
    while session.agent_state != "speaking" and not story.done():
        await asyncio.sleep(0.05)
    await asyncio.sleep(1)
    await save_picture(room.local_participant.publish_track.call_args.args[0])
    await session.interrupt()  # as when the user speaks
    await session.say(reply(APOLOGY))

    for message in session.history.messages():
        print({"role": message.role, "content": message.text_content})
    await session.aclose()
    await avatar.aclose()


if __name__ == "__main__":
    asyncio.run(main(*sys.argv[1:]))
