"""Whether a model's tags and a file's are of one tag set."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from hmmtag.corpus.sources.reader import map_tags
from hmmtag.errors import listed
from hmmtag.hmm.base import BaseHmm
from hmmtag.kernels.text.strings import Strings
from hmmtag.pipeline.fields import Fields, fields_for
from hmmtag.text.batch import Batch
from hmmtag.text.strings import distinct


def tag_counts(tags: Strings) -> Counter[str]:
    names, which = distinct(tags)
    counts = zip(names, np.bincount(which).tolist(), strict=True)
    return Counter({name: count for name, count in counts if name})


def _share_among(tags: Counter[str], tag_set: set[str]) -> float:
    return sum(count for tag, count in tags.items() if tag in tag_set) / max(tags.total(), 1)


def fields_holding(
    model: BaseHmm, gold: Batch, chosen: Fields | None, tag_map: Mapping[str, str] | None = None
) -> Fields:
    """The model's field for each of the gold's.

    Few files say which tag set they hold, and CoNLL-X has Penn's tags where CoNLL-U has UPOS. So
    unless the user has chosen, a field that has the gold tags wins over one that lacks them.
    """
    usual = fields_for(model, gold.fields, chosen)
    if chosen is not None or len(model.fields) == 1 or len(gold.tags) != 1:
        return usual

    tags, shares = tag_counts(gold.tags[0]), {}
    for name in model.fields:
        tag_set = map_tags(Strings.of(model.view(name).names), tag_map).tolist()
        shares[name] = _share_among(tags, set(tag_set))
    best = max(shares, key=shares.__getitem__)
    return (best,) if shares[usual[0]] < 0.25 and shares[best] >= 0.5 else usual


def mismatch_warning(
    gold: Counter[str], predicted: Sequence[Counter[str]], tag_sets: Sequence[list[str] | None]
) -> str:
    """Of the two sides of --against. A test of significance says nothing across tag sets."""
    known = [set(tags or used) for tags, used in zip(tag_sets, predicted, strict=True)]
    sides = zip(("the first tagger", "--against"), predicted, known, reversed(known), strict=True)
    for name, used, own, others in sides:
        covered = _share_among(gold, own)
        # A model that learnt from little lacks some tags too, but has none that are strange.
        is_strange = _share_among(used, others.union(gold)) < 0.95
        if covered < 0.1 or (covered < 0.85 and is_strange):
            ours, theirs = (listed((tag for tag, _ in x.most_common()), 4) for x in (gold, used))
            return (
                f"{name} has another tag set ({theirs}) than the gold ({ours}), "
                "so the comparison says nothing; "
                "choose the tags with --tag or --field, or map them with --map and --map-predicted"
            )
    return ""
