import codecs

import pytest

from lifeline_ros.errors import InputError
from lifeline_ros.textfile import read_text

TEXT = "# Brücke \u2013 café\nstep: 10\n"


@pytest.fixture
def read(tmp_path):
    def read(data, max_bytes=1000):
        path = tmp_path / "settings.yaml"
        path.write_bytes(data)
        return read_text(path, max_bytes=max_bytes)

    return read


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    ("mark", "encoding", "assumed"),
    [
        (b"", "utf-8", None),
        (codecs.BOM_UTF8, "utf-8", None),
        (codecs.BOM_UTF8 * 2, "utf-8", None),
        (codecs.BOM_UTF16_LE, "utf-16-le", None),
        (codecs.BOM_UTF16_BE, "utf-16-be", None),
        (codecs.BOM_UTF32_LE, "utf-32-le", None),
        (b"", "utf-16-le", "UTF-16-LE"),
        (b"", "utf-16-be", "UTF-16-BE"),
        (b"", "cp1252", "Windows-1252"),
    ],
)
def test_every_encoding_and_line_end_gives_the_same_text(read, mark, encoding, assumed, end):
    text, notes = read(mark + TEXT.replace("\n", end).encode(encoding))
    assert text == TEXT
    assert [assumed in note for note in notes] == ([True] if assumed else [])


@pytest.mark.parametrize("saved_as", ["cp1251", "utf-8"])
def test_a_declared_encoding_is_used_unless_the_file_was_converted(read, saved_as):
    text = '<?xml version="1.0" encoding="windows-1251"?><name>Мост</name>'
    assert read(text.encode(saved_as)) == (text, [])


@pytest.mark.parametrize("declared", ["utf-16", "no-such", "hex"])
def test_a_declaration_that_cannot_be_true_is_ignored(read, declared):
    text = f'<?xml version="1.0" encoding="{declared}"?><name>café</name>'
    assert read(text.encode("cp1252"))[0] == text


def test_an_unknown_code_page_keeps_the_ascii(read):
    assert read("# 山の道\nstep: 10\n".encode("shift_jis"))[0].endswith("\nstep: 10\n")


def test_an_empty_file_is_empty_text(read):
    assert read(b"") == ("", [])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\x00\x00\x01\x00", "binary"),
        (bytes(64), "binary"),
        (b"step: 10\ntick: 4\x005\n", "line 2: has a zero byte"),
        (TEXT.encode("utf-16")[:-1], "damaged at byte"),
        (b"x" * 1001, "limit of 1,000 bytes"),
    ],
)
def test_refusals_name_the_file_and_the_cause(read, data, message):
    with pytest.raises(InputError, match=f"settings.yaml: .*{message}"):
        read(data)


def test_a_file_of_exactly_the_limit_is_read(read):
    assert read(b"x" * 1000)[0] == "x" * 1000


def test_missing_file_and_directory(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_text(tmp_path / "absent", max_bytes=10)
    with pytest.raises(InputError, match="directory"):
        read_text(tmp_path, max_bytes=10)
