"""Matches the fields of a model with those of a file."""

from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.parsing.format import Format
from hmmtag.errors import OptionError, listed, quoted
from hmmtag.hmm.base import BaseHmm
from hmmtag.hmm.view import View
from hmmtag.text.batch import ONE_TAG

Fields = tuple[str, ...]
Views = dict[str, View]  # The tags that are wanted, each under the name that it is to have.


def no_such(noun: str, name: str, view: View) -> tuple[str, str]:
    """The problem and the remedy, for a tag or a state that the model lacks."""
    return f"the model has no {noun} {quoted(name)}", f"it has {listed(view.names, 20)}"


def fields_for(model: BaseHmm, in_file: Fields, chosen: Fields | None) -> Fields:
    """The model's field for each of a file's. `chosen` is --field."""
    if chosen is None and set(in_file) <= set(model.fields):
        return in_file
    fields = chosen or model.fields
    is_named = (
        len(fields) > 1 and not fields[0].isdigit() and in_file[0] in ("upos", "xpos", "feats")
    )
    if is_named and chosen is None:
        raise OptionError(f"the model has no field {listed(in_file)}", f"it has {listed(fields)}")
    if len(fields) < len(in_file):
        problem = f"--tag names {len(in_file)} fields, and there are tags for {len(fields)}"
        raise OptionError(problem, "name fewer, or train a joint model with the same --tag")
    return fields[: len(in_file)]


def plain_fields(model: BaseHmm, options: ReadOptions, chosen: Fields | None) -> Fields:
    """What to show where tags have no named place: --field, or what --tag names, or the first."""
    return chosen or fields_for(model, options.tag or ONE_TAG, None)


def views_to_write(
    model: BaseHmm, to: Format, options: ReadOptions, chosen: Fields | None
) -> Views:
    """For a new file."""
    if names := to.named_fields(options):
        return views_for(model, names, chosen)
    return {name: model.view(name) for name in plain_fields(model, options, chosen)}


def views_for(model: BaseHmm, in_file: Fields, chosen: Fields | None) -> Views:
    return dict(zip(in_file, map(model.view, fields_for(model, in_file, chosen)), strict=True))
