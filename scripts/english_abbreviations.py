"""Learns abbreviations from raw English, since a treebank has few of them.

As in Punkt (Kiss and Strunk), an abbreviation is a short word that is usually followed by a stop.
Punkt's own score drops any that is also typed without one, as nearly all are in mixed genres.
Here, what comes after the stop confirms each.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from pathlib import Path

from english_texts import GENRES, paragraphs

WORD = r"(?<![\w.'’/@#-])[A-Za-z]+(?:\.[A-Za-z]+)*"
WITH_STOP = re.compile(rf"({WORD})\.(?= +[\"“(\[]?(\w+)|([,;:])|$)")
LONGEST = 6  # Characters.
LEAST_STOP_SHARE = 0.4  # Of a spelling's sightings.
LEAST_STOPS = 3
LEAST_INSIDE = 2  # Stops at which the sentence plainly goes on.
LEAST_INSIDE_SHARE = 0.5  # Of the stops at which the sentence plainly goes on or plainly ends.


def abbreviations_in(archives: Path) -> list[str]:
    return learn_abbreviations(text for genre in GENRES for text in paragraphs(genre, archives))


def learn_abbreviations(raw: Iterable[str]) -> list[str]:
    """In small letters and without the stop, for `Words`."""
    texts = list(dict.fromkeys(raw))
    spellings = Counter(re.findall(WORD, "\n".join(texts)))
    found = set()
    for word, places in places_of_stops(texts, spellings).items():
        inside, final = places["inside"], places["final"]
        sightings = sum(spellings[x] for x in {word, word.lower()})
        has_stop = places.total() >= max(LEAST_STOPS, LEAST_STOP_SHARE * sightings)
        goes_on = inside >= max(LEAST_INSIDE, LEAST_INSIDE_SHARE * (inside + final))
        # The rules know initials, and words with a stop inside, by their form.
        if has_stop and goes_on and 1 < len(word) <= LONGEST and word.isalpha():
            found.add(word.lower())
    return sorted(found)


def places_of_stops(texts: list[str], spellings: Counter[str]) -> dict[str, Counter[str]]:
    """How often each word's stop is inside a sentence, is final, or comes before a name."""
    places = defaultdict[str, Counter[str]](Counter)
    for text in texts:
        if not text[:1].isupper():  # Then a small letter after a stop shows nothing.
            continue
        for word, following, comma in WITH_STOP.findall(text):
            if comma or following.islower() or following.isdigit():
                places[word]["inside"] += 1
            elif not following or spellings[following.lower()] > spellings[following]:
                places[word]["final"] += 1
            else:
                places[word]["before a name"] += 1
    return places
