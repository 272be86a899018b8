"""Tables of documents in, and the token table out."""

import csv
import gzip
import io
import json
import sys
from pathlib import Path

import openpyxl
import pandas as pd
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hmmtag
from hmmtag.corpus.documents import json_array
from tests.support import DATA, run, udvalidate, write

REVIEWS = [
    {"id": "007", "stars": "5", "review": 'The soup was cold, so we left.\nThey said "sorry".'},
    {"id": "008", "stars": "3", "review": ""},
    {"id": "b;2", "stars": "1", "review": '"Great" café; 😀 we loved it.'},
]
MODEL = hmmtag.load()


def as_csv(rows=REVIEWS, **dialect):
    stream = io.StringIO()
    csv.writer(stream, **dialect).writerows([list(rows[0]), *(row.values() for row in rows)])
    return stream.getvalue()


def as_workbook(rows):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(stream)
    return stream.getvalue()


def tagged(*arguments, **more):
    data = run("tag", *arguments, "--to", "tsv", **more).data
    return pd.read_csv(io.BytesIO(data), sep="\t", keep_default_na=False, dtype={"doc_id": str})


def tokens_by_id(table):
    return {id: list(rows["token"]) for id, rows in table.groupby("doc_id")}


ROWS = [list(REVIEWS[0]), *(list(row.values()) for row in REVIEWS)]
SAVED = {
    "plain.csv": as_csv(),
    "marked.csv": "\ufeff" + as_csv(delimiter=";"),
    "quoted.csv": as_csv(quoting=csv.QUOTE_ALL),
    "titled.csv": "Reviews, March\r\n,,\r\n\r\n" + as_csv(),
    "bars.csv": as_csv(delimiter="|"),
    "unicode.txt": as_csv(delimiter="\t").encode("utf-16"),
    "tabs.tsv": as_csv(delimiter="\t", lineterminator="\n"),
    "packed.csv.gz": gzip.compress(as_csv().encode()),
    "lines.jsonl": "".join(json.dumps(row) + "\n" for row in REVIEWS),
    "array.json": json.dumps(REVIEWS, indent=2),
    "arrow.parquet": pd.DataFrame(REVIEWS).to_parquet(),
    "book.xlsx": as_workbook([["Reviews"], [], *ROWS]),
}


@pytest.mark.parametrize("name", SAVED)
@pytest.mark.parametrize("is_piped", [False, True])
def test_every_way_of_saving_gives_one_table(name, is_piped):
    path = write(name, SAVED[name])
    source = {"input": path.read_bytes()} if is_piped else {}
    table = tagged("-" if is_piped else path, "--lemmas", "--carry", "stars", **source)
    texts, ids = ([row[key] for row in REVIEWS] for key in ("review", "id"))
    assert table.drop(columns="stars").to_dict("list") == MODEL.table(texts, ids=ids, lemmas=True)
    assert set(zip(table.doc_id, table.stars, strict=True)) == {("007", 5), ("b;2", 1)}


def test_parquet_needs_no_other_option_and_is_read_by_pandas_and_polars():
    for name in ("t.parquet", "t.tsv"):
        run("tag", DATA / "reviews.csv", "--lemmas", "-o", name)
    table = pd.read_parquet("t.parquet").to_dict("list")
    assert list(table) == "doc_id sentence_id token_id token upos xpos lemma start end".split()
    assert table == pl.read_parquet("t.parquet").to_dict(as_series=False)
    assert table == pl.read_csv("t.tsv", separator="\t").to_dict(as_series=False)
    assert table == pd.read_csv("t.tsv", sep="\t", keep_default_na=False).to_dict("list")


@settings(max_examples=60)
@given(st.lists(st.text() | st.text(" \n\r\t.'\"an’té😀\u200d\u0301\x85"), max_size=4))
def test_offsets_give_the_token_in_any_text(texts):
    table = MODEL.table(texts)
    rows = zip(*(table[x] for x in ("doc_id", "token", "start", "end")), strict=True)
    assert all(texts[int(id) - 1][start:end] == token for id, token, start, end in rows)
    assert set(table["doc_id"]) >= {str(i) for i, x in enumerate(texts, 1) if x.isalnum()}


def test_numbers_and_offsets_run_on_through_a_long_file():
    text = "Él ate a café crème.\r\n" * 60_000
    run("tag", write("long.txt", text), "-o", "t.parquet")
    table = pd.read_parquet("t.parquet")
    assert list(table.sentence_id.unique()) == list(range(1, 60_001))
    assert [text[a:b] for a, b in zip(table.start, table.end, strict=True)] == list(table.token)


def test_rows_are_counted_through_many_blocks_and_a_huge_cell():
    texts = ["We swim.\n" + " " * 3_000_000 + "Hello", *["One\n" + " " * 999 + "more"] * 3000]
    table = tagged(write("a.csv", as_csv([{"text": text, "n": "x"} for text in texts])), "-j2")
    expected = {str(number): ["One", "more"] for number in range(2, 3002)}
    assert tokens_by_id(table) == {"1": ["We", "swim", ".", "Hello"], **expected}


def test_a_huge_first_record_and_a_wide_table():
    record = json.dumps({"text": "We swim." + " " * 2_500_000})
    assert run("tag", input=record + "\n").json["words"] == ["We", "swim", "."]
    wide = as_csv([{f"question_number_{i}": i for i in range(3000)} | {"q": "We swim here."}])
    assert list(tagged(write("wide.csv", wide)).token) == ["We", "swim", "here", "."]


def test_an_empty_row_of_a_workbook_is_counted():
    book = as_workbook([[], ["stars", "review"], [5, "We swim."], [], [1, "Cats sleep."]])
    assert list(tokens_by_id(tagged(write("a.xlsx", book)))) == ["1", "3"]


def test_sheets_that_are_not_read_are_named():
    book = openpyxl.load_workbook(write("a.xlsx", SAVED["book.xlsx"]))
    assert run("tag", "-q", "a.xlsx").err == ""
    book.create_sheet("April")
    book.save("a.xlsx")
    assert "April, only the first is read" in run("tag", "-q", "a.xlsx").err


def test_stray_quotation_marks_cost_no_row():
    path = write("a.tsv", 'id\ttext\n1\t"Great film\n2\tthe end"\n3\t"So" good\n')
    assert tokens_by_id(tagged(path)) == {
        "1": ['"', "Great", "film"],
        "2": ["the", "end", '"'],
        "3": ['"', "So", '"', "good"],
    }


def test_answers_of_mostly_one_word_are_documents():
    path = write("a.csv", "text,label\n" + "great,good\n" * 9 + "awful service,bad\n")
    assert tokens_by_id(tagged(path))["10"] == ["awful", "service"]


@pytest.mark.parametrize(
    "text",
    [
        "Chapter One\tThe Storm\nIt was a dark night.\tThe rain fell hard on the roof.\n",
        "Dear Ann,thanks for the cake\nIt cost 1,000 dollars and was worth it\n",
    ],
)
def test_prose_with_separators_stays_prose(text):
    ran = run("tag", write("a.txt", text))
    assert (ran.out, ran.err) == (run("tag", "--from", "text", "a.txt").out, "")


@pytest.mark.parametrize(("name", "copies"), [("a.txt", 15_000), ("a.txt", 33_000), ("a.csv", 0)])
def test_a_line_of_prose_with_a_usual_heading_in_it_is_no_header(name, copies):
    line = "We read the Times, Post, and Mail. " + "It cost 1,000 dollars, or more. " * copies
    path = write(name, line + "\n" + "So it goes.\n" * 50_000)
    ran = run("convert", path, "--to", "tokens")
    assert ran.out.startswith("We read the Times , Post , and Mail .\n")
    assert ran.out.count("\n") == 1 + copies + 50_000


def test_a_table_with_no_header_loses_no_row():
    rows = "I loved this film\tpos\nIt was far too long\tneg\n"
    assert list(tokens_by_id(tagged(write("a.tsv", rows)))) == ["1", "2"]
    assert "add --text 1" in run("tag", write("a.txt", rows)).err
    assert "pos" not in set(tagged("a.txt", "--text", "1").token)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.csv", "q,a\nWhy is it cold?,The oven is off.\n", "'q', 'a'"),
        ("a.csv", 'id,text\n1,"a\nb c"\n2,cold, wet soup\n', "a.csv:4: this row has 3 cells"),
        ("a.json", '[{"text": "We swim."},\n{"text"}]', "a.json:2: cannot read"),
        ("a.parquet", SAVED["arrow.parquet"][:-20], "Parquet file is damaged"),
        ("a.xlsx", SAVED["book.xlsx"][:-200], "workbook is damaged"),
        ("a.xlsx", as_workbook([["text"], *[[]] * 2000, {"XFD": 1}]), "20,000,000 cells"),
    ],
    ids=range(6),
)
def test_what_cannot_be_read_is_explained(name, content, message):
    assert message in run("tag", write(name, content), "-o", "out.tsv", status=1).err
    assert not Path("out.tsv").exists()


def test_json_behind_a_comment_does_not_pass_quietly_for_prose():
    assert "warning: " in run("tag", write("a.json", "// Saved\n" + SAVED["array.json"])).err


def test_an_array_past_its_limit(monkeypatch):
    monkeypatch.setattr(json_array, "LARGEST_ARRAY", 50)
    assert "JSON Lines" in run("tag", write("a.json", SAVED["array.json"]), status=1).err


@pytest.mark.parametrize("name", ["arrow.parquet", "book.xlsx"])
def test_without_the_extra(name, monkeypatch):
    for module in ("pyarrow.parquet", "python_calamine"):
        monkeypatch.setitem(sys.modules, module, None)
    assert "'tables' extra" in run("tag", write(name, SAVED[name]), status=1).err


@pytest.mark.parametrize("name", ["plain.csv", "tabs.tsv", "arrow.parquet", "array.json"])
def test_a_table_never_replaces_its_input(name):
    before = write(name, SAVED[name]).read_bytes()
    assert "cannot replace it" in run("tag", name, "-o", name, status=2).err
    assert Path(name).read_bytes() == before


def test_no_cell_of_csv_is_a_formula():
    notes = ["=1+1", "@SUM(A1)", "+cmd", "-2+3", "-5", "+1.5e3", "-"]
    path = write("a.csv", as_csv([{"text": "Hello there", "note": note} for note in notes]))
    ran = run("tag", path, "--carry", "note")
    written = [row["note"] for row in csv.DictReader(io.StringIO(ran.out))][::2]
    assert written == [f"'{note}" for note in notes[:4]] + notes[4:]
    assert ran.err.count("apostrophe") == 1
    assert list(tagged(path, "--carry", "note").note[::2]) == notes


@pytest.mark.parametrize("name", ["t.tsv", "t.csv"])
def test_the_table_is_read_back_as_a_tagged_corpus(name):
    rows = [*REVIEWS, {"id": "9", "stars": "a\tb\nc", "review": "@ann said -- so (twice)"}]
    path = write("a.csv", as_csv(rows))
    run("tag", path, "--carry", "stars", "-o", name)
    assert run("convert", name, "--to", "slash").out == run("tag", path, "--to", "slash").out


def test_only_keeps_the_numbers_and_lemmas_keep_the_rows():
    path = write("a.csv", "text,n\nThe mice ran. A cat sat.,1\n,2\nGeese fly south,3\n")
    nouns = tagged(path, "--only", "NOUN")
    assert nouns[["sentence_id", "token_id", "token"]][:2].values.tolist() == [
        [1, 2, "mice"],
        [2, 2, "cat"],
    ]
    assert run("tag", path, "--to", "lemmas", "--only", "VERB").out == "run sit\n\nfly\n"
    assert "every word" in run("tag", path, "--to", "conllu", "--only", "NOUN", status=2).err
    assert "'noun'" in run("tag", path, "--only", "noun", status=2).err


def test_json_lines_keep_all_that_they_had():
    lines = [
        '{"text": "We swim", "tags": ["food"], "score": NaN, "a": 1, "a": 2}',
        '{"text": null}',
        '{"id": 3}',
    ]
    ran = run("tag", write("a.jsonl", "\n".join(lines) + "\n"))
    assert all(
        new.startswith(old[:-1]) for old, new in zip(lines, ran.out.splitlines(), strict=True)
    )
    assert [json.loads(x)["pos_tags"] for x in ran.out.splitlines()] == [["PRON", "VERB"], [], []]
    assert ran.err.count("warning") == 1 and "a.jsonl:2: no text in 2 records" in ran.err

    again = run("tag", input='{"text": "We swim", "tags": ["food"], "score": NaN}\n').out
    assert run("tag", input=again).out == again


def test_offsets_and_ids_in_conllu_and_json_lines():
    path = write("a.jsonl", '{"id": "a7", "text": "Él ran. We swim"}\n')
    record = run("tag", path, "--offsets").json
    assert (record["starts"], record["ends"]) == ([0, 3, 6, 8, 11], [2, 6, 7, 10, 15])
    assert record["sentence_starts"] == [0, 3]
    run("tag", path, "--offsets", "-o", "a.conllu")
    text = Path("a.conllu").read_text("utf-8")
    assert text.startswith("# newdoc id = a7\n# sent_id = 1\n") and text.count("newdoc") == 1
    assert "\tSpaceAfter=No|TokenRange=3:6\n" in text
    udvalidate("a.conllu", "en")


def test_folders_and_extensions():
    for name in ("a", "b"):
        write(f"in/{name}.txt", "We swim.\n")
    comments = [x for x in run("tag", "in", "--to", "conllu").out.splitlines() if "newdoc" in x]
    assert comments == ["# newdoc id = in/a.txt", "# newdoc id = in/b.txt"]
    assert set(tagged("in").sentence_id) == {1}
    run("tag", "in", "--output-dir", "out", "--suffix", ".jsonl")
    run("tag", "in/a.txt", "-o", "t.jsonl")
    assert Path("out/a.jsonl").read_text() == Path("t.jsonl").read_text()
    assert json.loads(Path("t.jsonl").read_text())["words"] == ["We", "swim", "."]


def test_the_table_in_python():
    texts = pd.Series(["We swim.", None, float("nan"), "Cats sleep."])
    table = MODEL.table(texts, only=["VERB"], confidence=True, jobs=2)
    assert pl.DataFrame(table)["doc_id", "token"].rows() == [("1", "swim"), ("4", "sleep")]
    assert list(MODEL.table([], confidence=True)) == list(table)
    assert MODEL.table(["I like New York"], terms=["New York"])["token"][-1] == "New York"
    with pytest.raises(TypeError):
        MODEL.table("We swim.")
    with pytest.raises(hmmtag.HmmtagError, match="as many ids"):
        MODEL.table(["a", "b"], ids=[1])


@pytest.mark.parametrize("text", ['["a", "b" are letters.\n', '["a", "b"] is a list.\n'])
def test_prose_may_open_with_a_list(text):
    assert run("tag", write("a.txt", text)).out == run("tag", "--from", "text", "a.txt").out


def test_only_looks_in_every_field_that_is_written():
    rows = run("tag", "--to", "tsv", "--only", "NNS,VERB", input="The dogs ran home.").out
    assert [row.split("\t")[3] for row in rows.splitlines()[1:]] == ["dogs", "ran"]


def test_a_number_in_json_keeps_its_spelling():
    file = write("a.json", '[{"id": 1.10, "text": "Go home"}, {"id": 1e3, "text": "We swim"}]')
    rows = run("tag", file, "--to", "tsv").out.splitlines()[1:]
    assert [row.split("\t")[0] for row in rows] == ["1.10", "1.10", "1e3", "1e3"]


def test_prose_beyond_the_header_is_a_row_that_is_too_wide():
    file = write("a.tsv", "id\tnote\tlabel\n1\tWe liked the film\tgood\tWe left it early.\n")
    assert "a.tsv:2: this row has 4 cells" in run("tag", file, status=1).err


@pytest.mark.parametrize("name", SAVED)
def test_a_column_may_serve_twice(name):
    table = tagged(write(name, SAVED[name]), "--id", "stars", "--carry", "stars,review")
    assert set(zip(table.doc_id, table.stars, table.review, strict=True)) == {
        (row["stars"], int(row["stars"]), row["review"]) for row in REVIEWS if row["review"]
    }
