"""nginx's RTMP module on a loopback port, recording what it is sent. For benchmarks and tests."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks.server import Server, answering, free_port

MODULE = Path("/usr/lib/nginx/modules/ngx_rtmp_module.so")  # of the package libnginx-mod-rtmp


@contextmanager
def recording(nginx: str, folder: Path, port: int) -> Iterator[Server]:
    """rtmp://127.0.0.1:PORT/live/KEY goes to KEY.flv in the folder."""
    folder.mkdir(exist_ok=True)
    http_port = free_port()
    temporary = "".join(f"{kind}_temp_path {folder};" for kind in ("client_body", "fastcgi", "uwsgi", "scgi", "proxy"))
    (folder / "nginx.conf").write_text(f"""
        load_module {MODULE}; daemon off; master_process off; pid {folder}/pid; events {{}}
        http {{ access_log off; {temporary} server {{ listen 127.0.0.1:{http_port}; return 204; }} }}
        rtmp {{
            access_log off;
            server {{
                listen 127.0.0.1:{port};
                application live {{ live on; record all; record_path {folder}; }}
                application locked {{ live on; deny publish all; }}
            }}
        }}""")
    with answering([nginx, "-e", "stderr", "-c", str(folder / "nginx.conf")], http_port) as server:
        yield server
