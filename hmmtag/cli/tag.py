"""hmmtag tag"""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from hmmtag.cli import options as shared
from hmmtag.errors import InputError, OptionError, quoted


def _suffix(text: str) -> str:
    if not re.fullmatch(r"\.?[\w-]+(\.[\w-]+)*", text):
        raise OptionError(f"{quoted(text)} is no extension", "give one such as .conllu")
    return "." + text.lstrip(".")


@shared.command(
    "tag",
    groups={
        "Choosing the tags": "--posterior --review --lexicon --terms --keep-tags",
        "Adding more": "--lemmas --feats --confidence --offsets",
        "Tables of documents": "--text --id --carry --only",
    },
    examples=r"""
        echo "The lion roars." | hmmtag tag
        echo "The geese fled." | hmmtag tag --lemmas --feats
        echo "Il parle du chat." | hmmtag tag -m ud:fr
        printf 'id,review\n1,The soup was cold.\n' > demo.csv
        hmmtag tag demo.csv --lemmas -o demo-tokens.tsv
    """,
)
@shared.files()
@shared.model
@shared.to()
@shared.output
@shared.path_option("--output-dir", metavar="DIR", help="Write a file here for each input.")
@shared.flag("--skip-existing", help="With --output-dir, leave the files that are there.")
@click.option(
    "--suffix",
    metavar=".EXT",
    type=_suffix,
    help="With --output-dir, give each file this extension.",
)
@shared.field
@shared.posterior
@shared.review
@shared.flag("--confidence", help="Add the probability of each tag.")
@shared.flag("--lemmas", help="Add each word's lemma, its form in a dictionary.")
@shared.flag("--feats", help="Add each word's morphological features, such as Number=Plur.")
@shared.path_option("--lexicon", help="Limit words to their tags: word<TAB>tag<TAB>tag...")
@shared.terms
@shared.flag("--keep-tags", help="Hold the input's tags, and fill in the rest around them.")
@shared.flag("--offsets", help="Add where each word starts and ends, in CoNLL-U or JSON Lines.")
@click.option("--only", metavar="TAGS", help="Write only the words with these tags: NOUN,VERB.")
@shared.reading
@shared.documents
@shared.cluster
def command(
    run: "shared.Run",
    to: str | None,
    output_dir: str | None,
    skip_existing: bool,
    suffix: str | None,
    offsets: bool,
    only: str | None,
    lexicon: str | None,
    terms: str | None,
    **steps: Any,
) -> None:
    """Tag text or a corpus.

    CoNLL-U, columns, CSV, XML and JSON Lines come out as they went in, with only the tags changed.
    A table with a document on each row comes out as a table with a word on each.
    """
    from hmmtag.cli import outputs
    from hmmtag.corpus.parsing.head import extension_of
    from hmmtag.pipeline.flow import Pipeline
    from hmmtag.pipeline.steps import lexicon_rules, plain_fields
    from hmmtag.views.page import Aligner, is_terminal

    if output_dir is None:
        run.refuse("without --output-dir", "--skip-existing --suffix")
    else:
        run.refuse("with --output-dir", "--output")
    if run.output and Path(run.output).is_dir():
        remedy = "name a file, or use --output-dir to get one there for each input"
        raise InputError("cannot write it: this is a folder", remedy, run.output)
    if not steps["keep_tags"]:
        run.refuse("without --keep-tags, since no tags are read", "--map")
    model = run.model()
    if not model.hmm.hides_states:
        run.ignore("for a chain, which has no tags to choose from", "--lexicon")
    if steps["feats"] and model.gives_only_blank_feats:
        run.warn("this model's treebank has no features, so every word gets _")

    options = model.reading(run.options, run.field or model.hmm.fields)
    options = replace(options, streams=True, expects_tags=steps["keep_tags"], retags=True, to=to)
    constraints = display = None
    allowed = run.lexicon(lexicon)
    if allowed is not None and model.hmm.hides_states:
        view = model.hmm.view(plain_fields(model.hmm, options, run.field)[0])
        constraints = lexicon_rules(allowed, view)
    if output_dir is None and to is None and is_terminal(run.output):
        display = Aligner()
    name = run.output if output_dir is None else suffix and f"name{suffix}"
    extension = None if name is None else extension_of(name)
    tags = [] if only is None else shared.tag_list(only)

    asked = Pipeline(None, options, field=run.field, lexicon=constraints, only=tags, **steps)
    asked = asked.writing(to, display=display, extension=extension, offsets=offsets)
    pipeline = replace(asked, model=model, terms=run.terms(terms, model))
    if output_dir is None:
        outputs.to_stream(run, pipeline)
    else:
        outputs.to_folder(run, pipeline, Path(output_dir), suffix, skip_existing)
