"""The small kernels, against plain Python."""

import json
import re
from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from hmmtag.hmm.tagger.guessing import minimise
from hmmtag.kernels.tables.numbers import parse_numbers
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.tables.tally import Tally
from hmmtag.kernels.tagger.softmax import cross_entropy
from hmmtag.kernels.text.scanner import count_lines, scan
from hmmtag.kernels.text.strings import Strings, join_rows
from hmmtag.kernels.text.vocabulary import Vocabulary

words = st.lists(st.text("ab\0é", max_size=20), max_size=300)


@given(words)
def test_vocabulary_numbers_strings_as_they_come(items):
    vocabulary, seen = Vocabulary(), list(dict.fromkeys(items))
    assert vocabulary.add(Strings.of(items)).tolist() == [seen.index(x) for x in items]
    assert vocabulary.strings().tolist() == seen
    assert vocabulary.get("absent") == -1


@given(words)
def test_columns_are_joined_row_by_row(items):
    column = Strings.of(items)
    assert join_rows(column, b"/", column).tolist() == [f"{x}/{x}" for x in items]


@given(st.lists(st.sampled_from([*"aé!\x01\x7f \t\r\n", "seven77", "a" * 17])).map("".join))
def test_scanner_splits_as_python_does(text):
    fields, bounds = scan(text.encode(), "spaces")
    lines = [fields[a:b].tolist() for a, b in pairwise(bounds)]
    assert lines == [line.split() for line in text.splitlines()]
    assert count_lines(text.encode()) == len(re.findall(r"\r\n|\r|\n", text))


@given(
    st.lists(
        st.floats(allow_nan=False, allow_infinity=False)
        | st.integers(-99, 10**18)
        | st.decimals(-9, 9, places=4).map(float)
    )
)
def test_numbers_are_read_as_json_reads_them(numbers):
    for indent in (None, 1):
        text = json.dumps(numbers, indent=indent).encode()
        assert parse_numbers(text, False).tolist() == [float(x) for x in numbers]


@pytest.mark.parametrize("text", ["null", "[[1]]", '["1"]', "[true]", "[-1]", "[1.5]", "[1e99]"])
def test_what_is_no_index_is_refused(text):
    with pytest.raises(ValueError, match="number"):
        parse_numbers(text.encode(), True)


@given(st.lists(st.integers(0, 2**62), max_size=400))
def test_tally_counts(keys):
    tally = Tally()
    tally.add(np.array(keys * 2, np.int64))
    assert dict(zip(*tally.items(), strict=True)) == Counter(keys * 2)


@pytest.mark.parametrize(
    ("offsets", "columns"),
    [([0, 2], [1, 1]), ([0, 1], [3]), ([0, 1], [-1]), ([0, 3], [0]), ([], [])],
)
def test_a_sparse_table_refuses_cells_out_of_place(offsets, columns):
    with pytest.raises(ValueError, match=r"column|offsets"):
        Sparse(offsets, columns, np.ones(len(columns)), 3)


@pytest.mark.parametrize(("start", "end"), [(-1, 1), (2, 1), (0, 4)])
def test_strings_refuse_spans_outside_the_data(start, end):
    with pytest.raises(ValueError, match="outside"):
        Strings(b"abc", [start], [end])


def test_the_fit_finds_scikit_learns_optimum():
    from sklearn.linear_model import LogisticRegression

    random = np.random.default_rng(0)
    features, labels = random.normal(size=(60, 5)), random.integers(3, size=60)
    examples, targets = Sparse.of_dense(features), Sparse.of_dense(np.eye(3)[labels])

    def objective(weights):
        table = Sparse.of_dense(np.ones((5, 3))).with_values(weights)
        loss, gradient = cross_entropy(examples, targets, table)
        return loss + weights @ weights / 2, gradient + weights

    peer = LogisticRegression(fit_intercept=False, tol=1e-10).fit(features, labels)
    assert minimise(objective, np.ones(15), 100) == approx(peer.coef_.T.ravel(), abs=1e-4)


def test_a_buffer_keeps_its_bytes_however_it_grows():
    """From the heap to huge pages, which are copied at first and later moved."""
    random = np.random.default_rng(0)
    words = [random.bytes(size).hex() for size in (1, 1 << 19, 1 << 19, 3 << 20, 5 << 20, 9 << 20)]
    assert Strings.of(words).tolist() == words
