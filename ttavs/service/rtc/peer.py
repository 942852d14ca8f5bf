"""One WebRTC connection, from its offer until it has gone."""

import asyncio
import socket
from contextlib import AsyncExitStack
from contextvars import ContextVar
from functools import partial
from ipaddress import ip_address

import aioice.ice
from aiortc import (
    RTCConfiguration,
    RTCDataChannel,
    RTCIceServer,
    RTCPeerConnection,
    RTCRtpSender,
    RTCSessionDescription,
)
from aiortc.sdp import SessionDescription

from ttavs.errors import InputError, MachineError
from ttavs.live.presenter import Presenter
from ttavs.render.look import Look
from ttavs.service.conversation import Conversation
from ttavs.service.refusals import refusal_for
from ttavs.service.rtc.channel import ChannelClient
from ttavs.service.rtc.ice import ice_servers, with_allowed_candidates
from ttavs.service.rtc.tracks import SAMPLE_RATE, PictureTrack, SoundTrack
from ttavs.service.schemas import RtcOffer
from ttavs.service.state import ServiceState

_WATCH_S = 0.5
_LONGEST_QUIET_S = 10  # a browser reports at least every 7.5 s, and a closed tab says no goodbye
_UNSEEN_SIZE = (16, 16)  # for a peer that takes only sound

# aioice has no setting for its addresses: it takes every one of the machine's but loopback.
_ADDRESSES = ContextVar[list[str] | None]("addresses", default=None)
_all_addresses = aioice.ice.get_host_addresses
aioice.ice.get_host_addresses = lambda use_ipv4, use_ipv6: _ADDRESSES.get() or _all_addresses(use_ipv4, use_ipv6)


class Peer:
    """After `answer` has returned, `run` must be called, as that frees it."""

    def __init__(self, state: ServiceState, offer: RtcOffer, look: Look) -> None:
        self._state, self._offer, self._look = state, offer, look
        self._held, self._has_gone = AsyncExitStack(), asyncio.Event()
        self._client = asyncio.get_running_loop().create_future()

    async def answer(self, asked_at: str | None) -> str:
        """`asked_at` is this machine's address that the request came to."""
        settings, sdp = self._state.settings, with_allowed_candidates(self._offer.sdp, self._state.settings)
        kinds = _kinds_wanted(sdp)
        async with AsyncExitStack() as held:
            self._presenter = await self._new_presenter("video" in kinds, held)
            servers = [RTCIceServer(*server) for server in ice_servers(settings)]  # None would mean Google's
            self._connection = connection = RTCPeerConnection(RTCConfiguration(servers))
            held.push_async_callback(connection.close)
            connection.on("datachannel", self._open)
            self._tracks = [track() for track in (SoundTrack, PictureTrack) if track.kind in kinds]
            for track in self._tracks:
                transceiver = connection.addTransceiver(track, "sendonly")
                codecs = RTCRtpSender.getCapabilities(track.kind).codecs
                transceiver.setCodecPreferences(codecs)  # VP8 first, which takes less CPU than aiortc's H.264
            _ADDRESSES.set(await _addresses(settings.rtc_host or settings.host, asked_at))
            try:
                await connection.setRemoteDescription(RTCSessionDescription(sdp, "offer"))
                await connection.setLocalDescription(await connection.createAnswer())
            except Exception as error:  # aiortc meets each fault of an offer in its own way
                raise InputError(f"The offer cannot be answered: {str(error)[:200] or type(error).__name__}.") from None
            if any(each.stopped or each.currentDirection != "sendonly" for each in connection.getTransceivers()):
                raise InputError("The offer must take Opus or G.711 for sound, and VP8 or H.264 for video.")
            if "a=candidate" not in connection.localDescription.sdp:
                raise MachineError("WebRTC could open no UDP port. Check --rtc-host.")
            self._held = held.pop_all()
        return str(connection.localDescription.sdp)

    async def run(self) -> None:
        async with self._held:
            tasks = [asyncio.create_task(each) for each in (self._converse(), self._show(), self._watch())]
            try:
                done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
            finally:
                for task in tasks:
                    task.cancel()
                await asyncio.wait(tasks)
            for task in done:
                if isinstance(error := task.exception(), Exception) and not isinstance(error, ConnectionError):
                    refusal_for(error)  # which logs it

    async def _new_presenter(self, is_seen: bool, held: AsyncExitStack) -> Presenter:
        look = self._look
        new = partial(
            Presenter,
            self._state.synthesizer(self._offer),
            sample_rate=SAMPLE_RATE,
            idle_expression=self._offer.idle_expression,
            size=look.size if is_seen else _UNSEEN_SIZE,
            view=look.view,
            background=look.background,
            quality=look.quality,
        )
        presenter = await asyncio.to_thread(new)
        held.push_async_callback(asyncio.to_thread, presenter.close)
        return presenter

    def _open(self, channel: RTCDataChannel) -> None:
        if self._client.done():
            return channel.close()
        channel.on("close", self._has_gone.set)
        return self._client.set_result(ChannelClient(channel, self._presenter, self._state))

    async def _converse(self) -> None:
        await Conversation(await asyncio.shield(self._client), self._state, self._offer).run()

    async def _show(self) -> None:
        client = await asyncio.shield(self._client)
        async for frame in self._presenter:
            for track in self._tracks:
                track.add(frame)
            client.tell_of(frame)

    async def _watch(self) -> None:
        """Returns when the peer has left, or has sent nothing for too long. One that is there keeps sending reports."""
        received, quiet_s = 0, 0.0
        while quiet_s < min(self._state.settings.stall_s, _LONGEST_QUIET_S) and not self._has_gone.is_set():
            await asyncio.sleep(_WATCH_S)
            if self._connection.connectionState in ("failed", "closed"):
                return
            reports = (await self._connection.getStats()).values()
            before, received = received, sum(each.packetsReceived for each in reports if each.type == "transport")
            quiet_s = 0.0 if received > before and self._client.done() else quiet_s + _WATCH_S


def _kinds_wanted(sdp: str) -> set[str]:
    try:
        sections = SessionDescription.parse(sdp).media
    except Exception:  # of whatever kind its parser trips into
        raise InputError("The offer is not valid SDP.") from None
    kinds = [each.kind for each in sections]
    wanted = {each.kind for each in sections if each.kind != "application" and "recv" in (each.direction or "recv")}
    if sorted(kinds) != sorted(["application", *wanted]) or not wanted or not wanted <= {"audio", "video"}:
        raise InputError("The offer must have one data channel, and receive one video track, one audio track, or both.")
    return wanted


async def _addresses(host: str, asked_at: str | None) -> list[str]:
    """Those that `host` stands for."""
    found = await asyncio.get_running_loop().getaddrinfo(host or "0.0.0.0", 0, type=socket.SOCK_DGRAM)
    addresses = [str(address[0]) for *_, address in found]
    if ip_address(addresses[0]).is_unspecified:
        addresses = [*_all_addresses(True, True), *([asked_at] if asked_at else [])]
    return list(dict.fromkeys(addresses))
