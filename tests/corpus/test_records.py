"""The one reader of tables, and what its uses therefore agree on."""

import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hmmtag.corpus.lexicons.tagmaps import load_tag_dictionary
from hmmtag.corpus.lexicons.terms import read_terms
from hmmtag.corpus.tables.reader import _as_typed, records
from tests.support import run, write

PIECES = st.sampled_from(
    ["a", "b c", '"', '""', '"a"', '"a\nb"', " ", "\r\n", "\r", "\0", "|", "|", "\n"]
)
ROWS = st.lists(st.lists(PIECES, max_size=3).map("".join), min_size=2, max_size=2).map("|".join)


@settings(max_examples=600)
@given(st.lists(ROWS, max_size=4), st.sampled_from(",\t;"))
def test_the_quick_way_to_split_records_agrees_with_the_careful_one(rows, separator):
    text, start = "\n".join(rows).replace("|", separator), 0
    for cells, source in records(text, separator, width=2):
        careful, start = _as_typed(text, start, separator, True, 2)
        assert cells == (careful if source.strip(" \r\n") else [])
        assert text[:start].endswith(source)
    assert start == len(text)


@given(st.lists(st.lists(st.text('a ,"\n'), min_size=2, max_size=2), max_size=4), st.data())
def test_records_are_those_that_were_written_wherever_reading_stops(rows, data):
    stream = io.StringIO()
    csv.writer(stream).writerows(rows)
    text = stream.getvalue()
    assert [cells for cells, _ in records(text, ",")] == rows
    early = [x for x, _ in records(text[: data.draw(st.integers(0, len(text)))], ",", False)]
    assert early == rows[: len(early)]


def words(text):
    return run("convert", write("a.csv", text), "--to", "tokens").out.split()


def lexicon(text):
    return list(load_tag_dictionary(write("a.csv", text)))


def terms(text):
    return [term.text for term in read_terms(str(write("a.csv", text)), {"NOUN", "VERB"})]


USES = {
    "words": (words, "word,tag\n"),
    "documents": (words, "review,label\n"),
    "lexicon": (lexicon, "word,tag\n"),
    "terms": (terms, "term,tag\n"),
}
ABOVE = {
    "nine rows": "A title\n" * 9,
    "a comma": "Our words, by hand\n",
    "a quoted comma": '"Words, sorted",\n',
    "quotes": '"Our words",""\n',
    "empty rows": "A title,\n" + ",\n" * 12,
    "a heading": "Terms\n",
}


@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize("above", ABOVE)
def test_every_use_passes_over_the_same_titles(use, above):
    read, header = USES[use]
    rows = "owls,NOUN\nfly,VERB\n" if use != "documents" else "owls,good\nfly,bad\n"
    assert read(ABOVE[above] + header + rows) == ["owls", "fly"]


@pytest.mark.parametrize("use", USES)
def test_every_use_passes_over_a_header_that_comes_again(use):
    read, header = USES[use]
    assert read(f"{header}owls,\n{header}fly,\n".replace(",\n", ",x\n")) == ["owls", "fly"]


def test_a_tagged_term_is_no_title():
    assert terms("owls,NOUN\nword,tag\n") == ["owls", "word"]


def test_a_lone_separator_in_a_plain_list_is_a_term():
    assert terms("owls\n,\n1,000\n") == ["owls", ",", "1,000"]


def test_a_short_row_does_not_outvote_a_whole_one():
    assert run("convert", write("a.csv", "owls\nfly,VERB\n"), "--to", "tokens").out == "owls fly\n"


def test_a_stray_quotation_mark_in_a_lexicon_spoils_no_other_cell():
    assert load_tag_dictionary(write("a.csv", '"1,000",NUM,"X\nfly,VERB\n'))["1,000"] == [
        "NUM",
        '"X',
    ]


def test_documents_may_follow_very_many_blank_lines():
    ran = run("convert", write("a.csv", "\n" * 5000 + "id,review\n7,We swim.\n"), "--to", "tsv")
    assert [row.split("\t")[0] for row in ran.out.splitlines()] == ["doc_id", "7", "7", "7"]


def test_a_semicolon_in_a_list_of_words_is_a_word():
    assert words("word\nowls\n;\nfly\n") == ["owls", ";", "fly"]


def test_a_term_may_have_an_empty_cell_in_quotes():
    (term,) = read_terms(str(write("a.tsv", 'owls\t""\towl\n')), {"NOUN"})
    assert term[:3] == ("owls", "", "owl")


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize("read", [words, lexicon, terms])
def test_a_note_of_the_separator_needs_no_header(read, separator):
    assert read("sep=;\nowls;NOUN\nfly;VERB\n".replace(";", separator)) == ["owls", "fly"]


@pytest.mark.parametrize("separator", ",;\t|")
def test_a_note_of_the_separator_is_no_document(separator):
    path = write("a.csv", "sep=;\nWe swim;1\nThey fly;2\n".replace(";", separator))
    assert run("convert", path, "--text", "1", "--to", "tokens").out == "We swim\nThey fly\n"


@pytest.mark.parametrize("use", USES)
def test_every_use_takes_bars(use):
    read, header = USES[use]
    assert read(header.replace(",", "|") + "owls|x\nfly|y\n") == ["owls", "fly"]


def test_prose_with_bars_is_not_refused_as_a_table_of_words():
    assert (
        "bread" in run("tag", write("a.txt", "Reviews\ntext|label\nWe loved the bread.|pos\n")).out
    )


def test_bars_in_tags_and_terms_part_nothing():
    assert lexicon("owls NOUN|VERB\nfly NOUN|VERB\n") == ["owls", "fly"]
    assert words("owls,NOUN|Plur\nfly,VERB|Pres\n") == ["owls", "fly"]
    assert terms("on|off\nin|out\n") == ["on|off", "in|out"]


@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize("word", ['"', '"a"b'])
def test_every_use_takes_a_stray_quotation_mark(use, word):
    read, header = USES[use]
    assert "".join(read(f"{header}{word},X\nfly,Y\n")) == f"{word}fly"


@pytest.mark.parametrize(("text", "column"), [('""\n', "1"), (",\n,\n", "2")])
def test_all_documents_may_be_empty(text, column):
    assert not run("convert", write("a.csv", text), "--text", column, "--to", "tokens").out.strip()


def test_a_row_of_several_tags_is_no_title():
    assert lexicon("fly\tNOUN VERB\nword\ttag\n")[0] == "fly"


def test_a_line_typed_with_spaces_may_trail_off_in_white_space():
    assert lexicon("owls\tNOUN\nfly VERB\t \n") == ["owls", "fly"]


def test_a_ragged_row_is_refused_below_a_title_as_without_one():
    text = "Our words, by hand\nword,tag\nowls,NOUN\n1,000,NUM\nfly,VERB\n"
    assert "3 cells" in run("tag", write("a.txt", text), status=1).err


def test_a_table_with_empty_rows_and_no_header_gets_a_warning():
    text = '"0";"They said sorry to us."\n"";""\n"1";"We all went home then."\n'
    assert "add --text 2" in run("tag", write("a.txt", text)).err


def test_a_tag_in_the_third_column_shows_that_terms_have_columns():
    found = read_terms(str(write("a.csv", "owls,owl,NOUN\nflew,fly,VERB\n")), {"NOUN", "VERB"})
    assert [term[:3] for term in found] == [("owls", "NOUN", "owl"), ("flew", "VERB", "fly")]
