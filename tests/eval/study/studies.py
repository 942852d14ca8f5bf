"""Small studies, and the commands that run them. All answers in these tests are made up."""

import csv
import subprocess
import sys
from contextlib import contextmanager

from benchmarks.server import answering, free_port

HEAD = 'consent = "<i>同意</i>"\nattention_checks = 1\n'
SMALL = 'size = "48x48"\nfps = 5\n'
TWO = f'[conditions.natural]\n{SMALL}[conditions.paper]\nblend = "paper"\n{SMALL}'
MESSAGES = 'messages = [{ id = "m1", text = "爸爸" }, { id = "m2", text = "你好" }]\n'
STUDIES = {
    "expression": f'messages = [{{ id = "m1", emotion = "joy", text = "好" }}]\n[conditions.ours]\n{SMALL}',
    "mos": f'{MESSAGES}practice = [{{ id = "p1", text = "来" }}]\n{TWO}',
    "preference": MESSAGES + TWO,
    "intelligibility": f'language = "zh"\nsnr_db = [-4]\n{MESSAGES}[conditions.theirs]\nvideos = "theirs"\n',
}


def run(*arguments):
    done = subprocess.run([sys.executable, "-m", "eval", *map(str, arguments)], capture_output=True, text=True)
    return done.returncode, done.stdout, done.stderr


@contextmanager
def served(folder, port=None):
    port = port or free_port()
    with answering([sys.executable, "-m", "eval", "serve", str(folder), "--port", str(port)], port, "/") as server:
        yield server
        assert "Traceback" not in server.output


def hurry(context):
    """The browser plays each clip to its end as ever, but faster."""
    context.add_init_script("addEventListener('play', ({ target }) => (target.playbackRate = 8), true)")


def exported(folder):
    assert run("export", folder, "-o", folder / "r.csv")[0] == 0
    with (folder / "r.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def add_settings(folder, top="", sections=""):
    """`top` is keys of the study itself, and `sections` is whole tables."""
    path = folder / "study.toml"
    path.write_text(f"{top}\n{path.read_text(encoding='utf-8')}\n{sections}", encoding="utf-8")
    return folder
