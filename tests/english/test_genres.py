"""The bundled model's floors on each genre that has gold tags."""

import pytest

from benchmarks.genres import GENRES
from tests.support import CORPORA, corpus


@pytest.mark.parametrize(
    ("name", "least", "reviewed"),
    [
        ("web", 96.3, 96.8),
        ("mixed", 96.85, 97.2),
        ("noun-verb", 77.7, 78.8),
        ("tweets", 91.5, 92.4),
        ("science", 95.3, 96.0),  # The model learns from other articles of this corpus.
    ],
)
def test_a_genre(name, least, reviewed):
    genre = GENRES[name]
    corpus(genre.path)
    words, gold = genre.read(CORPORA)
    assert genre.percent(words, gold, genre.ours(words, review=False)) >= least
    assert genre.percent(words, gold, genre.ours(words, review=True)) >= reviewed
