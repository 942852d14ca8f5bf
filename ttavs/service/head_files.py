"""The file of a head that has a body, as a client downloads it. One that shows no body is sent none."""

from email.utils import formatdate
from functools import cache
from hashlib import sha256
from pathlib import Path

from ttavs.head import load_head
from ttavs.head.encoding import encode


@cache
def head_download(path: Path, framing: str) -> tuple[bytes, dict[str, str]]:
    """Its bytes, and the headers that let a browser keep it as it would a file."""
    head = load_head(path)
    content = encode(head if framing == "body" else head.framed("head"))
    changed = formatdate(path.stat().st_mtime, usegmt=True)
    return content, {"ETag": f'"{sha256(content).hexdigest()[:32]}"', "Last-Modified": changed}
