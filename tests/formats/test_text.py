import tomllib
import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fgpbench import InputError
from fgpbench.formats import text
from fgpbench.formats.text import as_list, decode, read_toml
from fgpbench.formats.typed_toml import parse_toml

TEXT = '# caf\u00e9\nname = "d\u00e9bit \u2013 \u201cnet\u201d"\n[bounds]\n"bl\u00e9" = [-1, 2.5]\n'
MEANING = {"name": "d\u00e9bit \u2013 \u201cnet\u201d", "bounds": {"bl\u00e9": [-1, 2.5]}}


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "a.toml").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_toml(tmp_path / "a.toml")

    return read


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("encoding", "mark"),
    [("cp1252", "")]
    + [(f"utf-{form}", mark) for form in ["8", "16-le", "16-be", "32-le", "32-be"] for mark in ["", "\ufeff"]],
)
def test_encodings_and_line_ends(read, encoding, mark, line_end):
    assert read((mark + TEXT.replace("\n", line_end)).encode(encoding)) == MEANING


def test_accents_are_composed_and_need_no_quotes(read):
    assert read(unicodedata.normalize("NFD", TEXT.replace('"bl\u00e9"', "bl\u00e9"))) == MEANING


def test_valid_toml_is_not_mended(read):
    valid = (
        'a = "\u2212 \\" [[[ \u00a0 True .5" # \u201c \'\n'
        "b = '''\n\u2018 '' # \u2212'''''\n"
        'c = """\\""" \u201d ""\\\n x = 1""""\n'
        "True = 1979-05-27T07:32:00.5\nd.5 = 1e-3\ne = [1.5, -inf, '']\n"
    )
    assert read(valid) == tomllib.loads(valid)


@pytest.mark.parametrize(
    ("content", "cause", "place"),
    [
        ("a = 0,5", "comma inside a number", ",5"),
        ("a = { goal = 0,5 }", "comma inside a number", ",5 }"),
        ("a = { goal = -1,25, limit = 3 }", "comma inside a number", ",25, limit = 3 }"),
        ("a = 1/3", "fraction in quotes", "/3"),
        ('a = "C:\\Users\\me.mps"', "backslash", 'sers\\me.mps"'),
        ('a = "x + y', "Close the quotes", ""),
        ('a = ["x" "y"]', "comma between", '"y"]'),
        ("a = fgp", "quotes", "fgp"),
        ("a = { b = 1, }", "on one line", "}"),
        ("name = 2", "once", ""),
        ("a: 3", "key = value", ": 3"),
    ],
)
def test_syntax_errors_give_line_caret_and_mend(read, pointed_at, content, cause, place):
    with pytest.raises(InputError, match=f"^line 2: .*{cause}") as caught:
        read(f"name = 1\n{content}\n")
    assert pointed_at(str(caught.value)) == place


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("a = " + "[" * 100_000, "nested more than"),
        ("a = " + "{ a = " * 100_000, "nested more than"),
        ("a." * 100_000 + "a = 1", "nested more than"),
        ("a = " + "1" * 10_000, "too many digits"),
        (b"PK\x03\x04\x14\x00\x06\x00" + bytes(range(256)), "not a text file"),
        (bytes(100), "not a text file"),
    ],
    ids=range(6),
)
def test_refusals(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_paths_that_are_not_files(tmp_path):
    for name, cause in [("none.toml", "no such file"), ("", "a folder"), ("data\new.toml", "backslash")]:
        with pytest.raises(InputError, match=cause) as caught:
            read_toml(tmp_path / name)
        assert str(tmp_path) not in str(caught.value)


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.toml").open("wb") as file:
        file.truncate(text.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit of 256 MiB"):
        read_toml(tmp_path / "huge.toml")


@settings(derandomize=True, database=None, deadline=None, max_examples=300)
@given(st.binary() | st.text("a1=.,[]{}\"'\\#\n `-\u201c\u2212\u00e9").map(str.encode))
def test_any_bytes_give_a_table_or_an_input_error(content):
    try:
        assert isinstance(parse_toml(text.decode(content)), dict)
    except InputError as error:
        assert str(error).startswith(("line ", "this is not a text file"))


def test_a_single_value_stands_for_a_list():
    assert [as_list(value) for value in ("ab", {"a": 1}, [1, 2])] == [["ab"], [{"a": 1}], [1, 2]]


@pytest.mark.parametrize(
    "content", ['name = "завод"'.encode("cp1251"), 'name = "工厂计划"'.encode("gbk"), 'a = "été"'.encode() + b" # \xe9"]
)
def test_another_code_page_is_refused_and_not_misread(content):
    with pytest.raises(InputError, match=r"line 2: .*Save the file as UTF-8"):
        decode(b"\n" + content)


def test_a_comment_may_be_in_any_code_page():
    assert decode("seed = 1 # завод".encode("cp1251")).startswith("seed = 1 #")


@pytest.mark.parametrize("word", ["表", "能", "予算", "工場", "生産計画", "ソース", "利益", "労働", "原料", "たんぱく"])
def test_shift_jis_is_named_and_no_backslash_is_blamed(read, word):
    with pytest.raises(InputError, match=r"^line 2: .*Shift-JIS\. Save the file as UTF-8"):
        read(f'seed = 1\nname = "{word}"\n'.encode("shift_jis"))


def test_big5_is_not_blamed_on_a_backslash_either(read):
    with pytest.raises(InputError, match="Save the file as UTF-8"):
        read('name = "功"'.encode("big5"))


@pytest.mark.parametrize("line", ["a = [\u201cx\u201d]", 'a = "c\u0153ur"', 'a = "l\u2019eau"', 'a = "x\u2013y"'])
def test_western_text_that_is_also_valid_shift_jis_stays_western(line):
    content = line.encode("cp1252")
    assert content.decode("cp932") != line
    assert decode(content) == line
