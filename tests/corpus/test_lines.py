"""From bytes to lines: encodings, line ends and gzip."""

import gzip
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from distgen.corpus.lines import MAX_LINE_LENGTH, decode_lines, read_lines
from distgen.errors import InputError

TEXT = "caf\u00e9\n\n茶 🍵\n"
LINES = [(1, "caf\u00e9"), (2, ""), (3, "茶 🍵")]
SAVED_AS = {
    "plain": TEXT.encode(),
    "no last newline": TEXT.rstrip().encode(),
    "marked": TEXT.encode("utf-8-sig"),
    "utf-16": TEXT.encode("utf-16"),
    "utf-16 unmarked": TEXT.encode("utf-16-be"),
    "utf-32": TEXT.encode("utf-32"),
    "crlf": TEXT.replace("\n", "\r\n").encode(),
    "cr": TEXT.replace("\n", "\r").encode(),
    "decomposed": TEXT.replace("\u00e9", "e\u0301").encode(),
    "gzip of utf-16": gzip.compress(TEXT.encode("utf-16")),
    "two gzip members": gzip.compress(TEXT[:2].encode()) + gzip.compress(TEXT[2:].encode()),
}


class Trickle(io.BytesIO):
    def __init__(self, content, size):
        super().__init__(content)
        self.size = size

    def read1(self, _):
        return super().read1(self.size)


@pytest.mark.parametrize("saved_as", SAVED_AS)
def test_every_way_of_saving_gives_the_same_lines(write, saved_as):
    assert list(read_lines(write("a", SAVED_AS[saved_as]))) == LINES


@given(st.sampled_from(sorted(set(SAVED_AS) - {"utf-16 unmarked"})), st.integers(1, 9))
def test_lines_do_not_depend_on_how_the_bytes_arrive(saved_as, size):
    assert list(decode_lines(Trickle(SAVED_AS[saved_as], size))) == LINES


@pytest.mark.parametrize("first", [b"\n", b"a\n", b"a\r"])
def test_a_line_is_given_before_anything_more_is_read(first):
    stream = Trickle(first + b"later\n", len(first))
    assert next(decode_lines(stream)) == (1, first.decode().strip())
    assert stream.tell() == len(first)


def test_a_well_compressed_file_is_inflated_whole(write):
    assert sum(1 for _ in read_lines(write("a.gz", gzip.compress(b"tea time\n" * 50_000)))) == 50_000


def test_undecodable_bytes_are_reported_at_their_line():
    lines = decode_lines(io.BytesIO(b"tea\ncaf\xe9\n"), "menu")
    assert next(lines) == (1, "tea")
    with pytest.raises(InputError, match=r"menu:2: character 4 .*save the file as UTF-8"):
        next(lines)


def test_an_endless_line_is_refused_early():
    stream = io.BytesIO(b"x" * 5 * MAX_LINE_LENGTH)
    with pytest.raises(InputError, match=":1: the line has more than 1,000,000 characters"):
        list(decode_lines(stream))
    assert stream.tell() < 2 * MAX_LINE_LENGTH


def test_a_truncated_gzip_file_is_not_taken_for_a_short_one(write):
    with pytest.raises(InputError, match="cut short"):
        list(read_lines(write("a.gz", gzip.compress(b"a\nb\n")[:-4])))


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.txt: cannot read"):
        list(read_lines(str(tmp_path / "absent.txt")))
