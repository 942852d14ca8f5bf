"""A Pipecat pipeline with her voice and face. It is interrupted once, and prints its chat history.

python examples/pipecat_agent.py [http://127.0.0.1:8000]
"""

import asyncio
import sys

from PIL import Image
from pipecat.frames import frames
from pipecat.pipeline.pipeline import Pipeline
from pipecat.pipeline.worker import PipelineWorker
from pipecat.processors.aggregators.llm_context import LLMContext
from pipecat.processors.aggregators.llm_response_universal import LLMAssistantAggregator
from pipecat.transports.base_output import BaseOutputTransport
from pipecat.transports.base_transport import TransportParams
from pipecat.workers.runner import WorkerRunner

from ttavs.integrations.pipecat import Avatar, Voice

STORY = "（微笑）好的，我来讲个故事。" + "从前有座山，山里有座庙。" * 5
APOLOGY = '<expression type="apologetic">抱歉，</expression>您请说。'


def reply(text: str) -> list[frames.Frame]:
    """Stands in for a language model, which cuts its tokens anywhere."""
    tokens = [frames.LLMTextFrame(text[at : at + 3]) for at in range(0, len(text), 3)]
    return [frames.LLMFullResponseStartFrame(), *tokens, frames.LLMFullResponseEndFrame()]


class Viewer(BaseOutputTransport):
    """Stands in for `transport.output()`. It takes sound in real time, and keeps the latest picture."""

    def __init__(self) -> None:
        params = TransportParams(audio_out_enabled=True, video_out_enabled=True)
        params.video_out_width = params.video_out_height = 512
        super().__init__(params)
        self.seconds, self.picture = 0.0, Image.new("RGB", (1, 1))

    async def start(self, frame: frames.StartFrame) -> None:
        await self.set_transport_ready(frame)

    async def write_audio_frame(self, frame: frames.OutputAudioRawFrame) -> bool:
        await asyncio.sleep(seconds := frame.num_frames / frame.sample_rate)
        self.seconds += seconds
        return True

    async def write_video_frame(self, frame: frames.OutputImageRawFrame) -> bool:
        self.picture = Image.frombytes("RGB", frame.size, frame.image)
        return True


async def main(url: str | None = None) -> None:
    context, viewer = LLMContext(), Viewer()
    worker = PipelineWorker(Pipeline([Voice(url=url), Avatar(), viewer, LLMAssistantAggregator(context)]))

    async def converse() -> None:
        await worker.queue_frames(reply(STORY))
        while viewer.seconds < 1:
            await asyncio.sleep(0.05)
        viewer.picture.save("her.png")
        await worker.queue_frame(frames.InterruptionFrame())  # as when the user speaks
        while not context.messages:
            await asyncio.sleep(0.05)
        await worker.queue_frames([*reply(APOLOGY), frames.EndFrame()])

    runner = WorkerRunner()
    await runner.add_workers(worker)
    conversation = asyncio.create_task(converse())
    await runner.run()
    conversation.cancel()
    print(*context.messages, sep="\n")


if __name__ == "__main__":
    asyncio.run(main(*sys.argv[1:]))
