"""Saving a sign into a file that a person also edits."""

import tomllib

import pytest

from expressions import Repertoire
from ttavs import InputError
from ttavs.desktop.expression_file import save_expression
from ttavs.desktop.signs.dictionary_file import DictionaryFile
from ttavs.desktop.signs.draft import Draft
from ttavs.desktop.signs.frames import with_hand

REPERTOIRE = Repertoire()
HAND = 'at = "chin", fingers = "up", palm = "in", shape = "six"'
USUAL = f"""\
# 我们学校的手势
version = 1

[signs.Tea]  # 喝茶
words   = ['茶']  # 一个词
face = {{ au = "4:0.5" }}
keys = [
  # 开始
  {{ hand = {{ {HAND} }} }},  # 第一
  {{ hand = {{offset=[1,2,9.0]}} }},  # 第二
  {{ hand = {{ shape = "fist" }}, stroke = true }},  # 第三
]
head_times = 2

# 下一个
[signs."再会"]
of = ["你", "tea"]

[handshapes.claw]
fingers = "hooked"
"""
LAYOUTS = {
    "usual": USUAL,
    "tables": "[[signs.Tea.keys]]  # 第一\n[signs.Tea.keys.hand]\n"
    + HAND.replace(", ", "  # 手\n")
    + "\n\n[[signs.Tea.keys]]\nlean = 3  # 第二\n\n# 下一个\n[signs.b]\nof = ['你']",
    "dotted": f'signs.Tea.concept = "tea"  # 茶\nsigns.Tea.keys = [{{ hand = {{ {HAND} }} }}]\ncredit = "me"\n',
    "inline": f'# 茶\nsigns = {{ Tea = {{ keys = [{{ hand = {{ {HAND} }} }}] }} }}\ncredit = "me"\n',
    "under signs": f"[signs]  # 茶\nTea = {{ keys = [{{ hand = {{ {HAND} }} }}] }}\n",
    "parted": f'[signs.Tea]\nkeys = [{{ hand = {{ {HAND} }} }}]\n[handshapes.x]\n[signs.Tea.face]\nau = "4" # 眉\n',
}


def edit_tea(path):
    file = DictionaryFile(path, REPERTOIRE)
    draft = Draft.of("tea", file.own["tea"]).with_field("description", '"杯"\\子')
    last = with_hand(draft.frames[-1], "r", offset=[3, 3, 9.5])
    draft = draft.with_frames((*draft.frames[:-1], last, last | {"other": "mirrors", "stroke": False}))
    file.save("tea", draft.entry())
    return draft.entry()


def comments(text):
    """Each once, as a header that has to be added takes its comment from the one below."""
    return list(dict.fromkeys(line.partition("#")[2] for line in text.splitlines() if "#" in line))


def test_an_edit_changes_only_its_own_lines(tmp_path):
    (path := tmp_path / "mine.toml").write_text(USUAL, encoding="utf-8")
    edit_tea(path)
    assert path.read_text(encoding="utf-8") == USUAL.replace(
        '{ shape = "fist" }, stroke = true },  # 第三\n',
        '{ offset = [3, 3, 9.5], shape = "fist" }, stroke = true },  # 第三\n  { other = "mirrors" },\n',
    ).replace("head_times = 2\n", 'head_times = 2\ndescription = "\\"杯\\"\\\\子"\n')


@pytest.mark.parametrize(("order", "lost"), [((2, 0, 1), None), ((0, 2), " 第二"), ((0, 0, 1, 2), None)])
def test_a_comment_goes_only_with_its_key_frame(tmp_path, order, lost):
    (path := tmp_path / "mine.toml").write_text(USUAL, encoding="utf-8")
    draft = Draft.of("tea", (file := DictionaryFile(path, REPERTOIRE)).own["tea"])
    file.save("tea", draft.with_frames(tuple(draft.frames[at] for at in order)).entry())
    assert comments(path.read_text(encoding="utf-8")) == [each for each in comments(USUAL) if each != lost]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_layout_keeps_its_comments_and_all_else(tmp_path, layout):
    (path := tmp_path / "mine.toml").write_text(before := LAYOUTS[layout], encoding="utf-8")
    wanted = tomllib.loads(before)
    wanted["signs"] |= {"Tea": edit_tea(path), "电话": Draft.of().entry()}
    DictionaryFile(path, REPERTOIRE).save("电话", Draft.of().entry())
    after = path.read_text(encoding="utf-8")
    assert (tomllib.loads(after), comments(after)) == (wanted, comments(before))


@pytest.mark.parametrize(
    ("mark", "codec", "end"),
    [
        ("\ufeff", "utf-8", "\r\n"),
        ("\ufeff", "utf-16-le", "\r\n"),
        ("\ufeff", "utf-16-be", "\n"),
        ("", "gb18030", "\r\n"),
        ("", "utf-8", "\r"),
    ],
)
def test_a_file_keeps_its_encoding_line_ends_and_permissions(tmp_path, mark, codec, end):
    (plain := tmp_path / "plain.toml").write_bytes(USUAL.encode())
    (path := tmp_path / "mine.toml").write_bytes((mark + USUAL.replace("\n", end)).encode(codec))
    path.chmod(0o600)
    mode = path.stat().st_mode
    edit_tea(plain), edit_tea(path)
    assert path.read_bytes() == (mark + plain.read_bytes().decode().replace("\n", end)).encode(codec)
    assert path.stat().st_mode == mode


def test_an_expression_file_keeps_them_too(tmp_path):
    (path := tmp_path / "mine.toml").write_bytes(before := "\ufeff# 甲\n# 乙\r\nversion = 1\r\n".encode())
    save_expression(path, "mine", {"au": "5"})
    assert path.read_bytes() == before + b'\r\n[expressions.mine]\r\nau = "5"\r\n'


def test_a_new_file_is_made_with_its_folder_and_version(tmp_path):
    DictionaryFile(path := tmp_path / "new" / "mine.toml", REPERTOIRE).save("电话", Draft.of().entry())
    assert path.read_text(encoding="utf-8").startswith('version = 1\n\n[signs."电话"]\nkeys = [\n  { hand = { at =')


@pytest.mark.parametrize(
    ("before", "name", "cause"),
    [
        (b"[signs.old", "tea", "not valid TOML"),
        (b"[signs.old]\nkeys = []", "tea", r"In \[signs.old\]"),
        (b"", "two words", "A name is made of"),
        ("# 我們學校的手語，這是給老師和學生用的。\n".encode("big5"), "电话", "has no '电'"),
    ],
)
def test_what_cannot_be_saved_leaves_the_file_alone(tmp_path, before, name, cause):
    (path := tmp_path / "mine.toml").write_bytes(before)
    with pytest.raises(InputError, match=cause):
        DictionaryFile(path, REPERTOIRE).save(name, Draft.of().entry())
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (before, [path])


def test_a_file_that_changes_while_it_is_saved_is_not_overwritten(tmp_path):
    file = DictionaryFile(path := tmp_path / "mine.toml", REPERTOIRE)
    path.write_text("# mine\n")
    with pytest.raises(InputError, match="changed by another program"):
        file.save("tea", Draft.of().entry())
    assert path.read_text() == "# mine\n"
