"""Decodes Draco meshes in a process of its own, because damaged ones can crash the decoder.

It is run as a script. Its input and its output are NumPy archives, and its argument is the most memory it may take.
"""

import sys
from contextlib import suppress
from io import BytesIO
from typing import Any

import numpy as np

OUT_OF_MEMORY = 3


def main() -> None:
    import DracoPy

    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError, OSError):  # a lower limit stands already, or the system has none
            resource.setrlimit(resource.RLIMIT_DATA, (int(sys.argv[1]),) * 2)
    arrays: dict[str, Any] = {}
    for view, data in np.load(BytesIO(sys.stdin.buffer.read())).items():
        mesh = DracoPy.decode(data.tobytes())
        arrays[f"{view}/indices"] = np.reshape(mesh.faces, (-1, 1))
        arrays |= {f"{view}/{each['unique_id']}": each["data"] for each in mesh.attributes}
    np.savez(archive := BytesIO(), **arrays)
    sys.stdout.buffer.write(archive.getbuffer())


if __name__ == "__main__":
    try:
        main()
    except MemoryError:
        sys.exit(OUT_OF_MEMORY)
