import json
import subprocess
import sys
import time
from contextlib import ExitStack
from datetime import date

import pytest
from distributed import Client
from openpyxl import Workbook

from benchmarks.server import free_port
from ttavs import InputError, Synthesizer
from ttavs.batch.rows import Row, read_rows
from ttavs.head import HEADS


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_good_rows_are_made_bad_ones_reported_and_a_rerun_does_only_what_changed(ttavs, synth, tmp_path):
    rows = 'ID;Text;Format;Seed;备注\r\n欢迎;"你好；\n朋友";json+srt;3;x\r\n'
    rows += "b;再见;;;\r\n../up;好;;;\r\nc;<s>好;;;\r\nd;好;;多;\r\n"
    (tmp_path / "t.csv").write_bytes(rows.encode("gbk"))
    code, out, error = ttavs("batch", "t.csv", "-o", "out", "--format", "wav")
    assert (code, out) == (2, "2 made, 0 skipped, 3 failed\n")
    assert all(cause in error for cause in ("line 5, '../up'", "never closed", "seed", "备注"))
    assert sorted(path.name for path in tmp_path.rglob("*.*")) == [
        "b.wav",
        "manifest.json",
        "t.csv",
        "欢迎.json",
        "欢迎.srt",
    ]
    timeline = json.loads((tmp_path / "out/欢迎.json").read_bytes())
    assert timeline == Synthesizer(seed=3).synthesize("你好；\n朋友").timeline()
    statuses = [row["status"] for row in json.loads((tmp_path / "out/manifest.json").read_bytes())["rows"]]
    assert statuses == ["done", "done", "failed", "failed", "failed"]

    (tmp_path / "out/b.wav").write_bytes(b"cut")
    (tmp_path / "t.csv").write_bytes(rows.replace("<s>", "").replace("../", "").replace("多", "").encode("utf-16"))
    assert ttavs("batch", "t.csv", "-o", "out", "--format", "wav")[:2] == (0, "4 made, 1 skipped, 0 failed\n")


@pytest.mark.parametrize("name", ["../a", "/a", "a\\b", "C:a", "..", ".a", "a.", "NUL", "a\0", "长" * 90, "Manifest"])
def test_an_id_cannot_name_another_place(name):
    with pytest.raises(InputError):
        Row(id=name, text="好", format="json").outputs()


def test_a_row_s_head_is_a_built_in_name_or_a_file_beside_the_table(tmp_path):
    (tmp_path / "t.csv").write_text("id,text,head\na,hi,presenter-man\nb,hi,mine.glb")
    rows, _ = read_rows(tmp_path / "t.csv", {}, None)
    assert [row.inputs()["head"] for _, row in rows.values()] == [HEADS["presenter-man"], tmp_path / "mine.glb"]


def test_a_link_in_the_folder_is_not_written_through(ttavs, tmp_path):
    (tmp_path / "t.csv").write_text("id,text\na,hi")
    (tmp_path / "out").mkdir()
    (tmp_path / "out/a.wav").symlink_to(tmp_path / "elsewhere")
    assert (ttavs("batch", "t.csv", "-o", "out", "--format", "wav")[0], (tmp_path / "elsewhere").exists()) == (2, False)


def test_duplicate_ids_are_refused_and_a_broken_line_is_one_bad_row(tmp_path):
    (path := tmp_path / "t.jsonl").write_text('{"id": 1, "text": "a", "size": [64, 32]}\n\n{"id": \n{"text": "b"}\n')
    rows, _ = read_rows(path, {}, None)
    assert (rows["1"][1].size, list(rows)) == ("64x32", ["1", "(line 3)", "(line 4)"])
    path.write_text('{"id": "a", "text": "a"}\n{"id": "A", "text": "b"}')
    with pytest.raises(InputError, match="lines 1 and 2"):
        read_rows(path, {}, None)


def test_a_cluster_that_loses_a_worker_gives_the_local_runs_files(ttavs, synth, gl, tmp_path, tmp_path_factory):
    (tmp_path / "words.txt").write_text("号 = hao2", encoding="utf-8")
    (tmp_path / "t.csv").write_text("id,text\n" + "".join(f"r{n},请到{n}号门。\n" for n in range(10)), encoding="utf-8")
    batch = ["batch", "t.csv", "--format", "mp4+json", "--size", "48x48", "--fps", "8", "--lexicon", "words.txt", "-o"]
    assert ttavs(*batch, "local")[0] == 0
    address, elsewhere = f"tcp://127.0.0.1:{free_port()}", tmp_path_factory.mktemp("elsewhere")
    with ExitStack() as running:

        def start(folder, *command):
            process = running.enter_context(subprocess.Popen([sys.executable, "-m", *command], cwd=folder))
            running.callback(process.kill)
            return process

        quiet = ("--no-dashboard", "--dashboard-address", "127.0.0.1:0")
        start(elsewhere, "dask", "scheduler", "--host", address, *quiet)
        worker = ("dask", "worker", address, "--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", *quiet)
        doomed, _ = start(elsewhere, *worker), start(elsewhere, *worker)
        with Client(address, timeout=120, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        run = start(tmp_path, "ttavs", *batch, "cluster", "--scheduler", address)
        while not list(tmp_path.glob("cluster/*.mp4")) and run.poll() is None:
            time.sleep(0.02)
        doomed.kill()
        assert len(list(tmp_path.glob("cluster/*.mp4"))) < 8
        assert run.wait(240) == 0
    assert contents(tmp_path / "cluster") == contents(tmp_path / "local")


def test_a_row_needs_a_text_or_a_recording(synth, ttavs, tmp_path):
    synth.synthesize("爸爸").save(tmp_path / "a.wav")
    (tmp_path / "t.csv").write_text("id,audio\na,a.wav\nb,")
    code, out, error = ttavs("batch", "t.csv", "-o", "out", "--format", "json")
    assert (code, out, "no text, and no audio" in error) == (2, "1 made, 0 skipped, 1 failed\n", True)
    assert json.loads((tmp_path / "out/a.json").read_bytes()) == synth.synthesize(audio=tmp_path / "a.wav").timeline()


def test_options_are_read_as_people_type_them_and_text_is_left_alone(tmp_path):
    lines = [
        "id;text;rate;fps;seed;life;size;vocie",
        "１;１，５;1,5;２５;７;否;６４ｘ３２;",
        "b;好;1,200",
        "c;好;;1.200,5",
    ]
    (path := tmp_path / "t.csv").write_text("\n".join(lines), encoding="utf-8")
    rows, warnings = read_rows(path, {}, None)
    assert rows["１"][1] == Row(id="１", text="１，５", rate=1.5, fps=25, seed=7, life=False, size="６４x３２")
    assert str(rows["b"][1]).startswith('rate: "1,200" could be 1.2 or 1200.')
    assert str(rows["c"][1]).startswith('fps: Write "1.200,5" with')
    assert warnings == ['The column "vocie" is ignored. Did you mean "voice"?']


def test_a_workbook_goes_on_from_the_same_table_as_csv(synth, ttavs, tmp_path):
    (tmp_path / "t.csv").write_text("id,text,rate,life\n1,你好,1.2,false", encoding="utf-8")
    assert ttavs("batch", "t.csv", "-o", "out", "--format", "srt")[0] == 0
    book = Workbook()
    for row in (["课文"], ["id", "text", "rate", "life"], [1, "你好", 1.2, False], [2, "再见", date(2026, 1, 2)]):
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    code, out, error = ttavs("batch", "t.xlsx", "-o", "out", "--format", "srt")
    assert (code, out) == (2, "0 made, 1 skipped, 1 failed\n")
    assert "error: row 4, '2': The cell under \"rate\" holds a date" in error
