"""hmmtag tag"""

import re
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import click

from hmmtag.cli import options as shared
from hmmtag.cli.help import Command
from hmmtag.corpus.options import ReadOptions
from hmmtag.errors import InputError, OptionError, quoted
from hmmtag.views.messages import Messages


def _suffix(context: click.Context, option: click.Parameter, text: str | None) -> str | None:
    if text is not None and not re.fullmatch(r"\.?[\w-]+(\.[\w-]+)*", text):
        raise OptionError(f"{quoted(text)} is no extension", "give one such as .conllu")
    return text and "." + text.lstrip(".")


@click.command(
    "tag",
    cls=Command,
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
@shared.to("The output's format. By default the input's, or slash for running text.")
@shared.output
@shared.path_option("--output-dir", metavar="DIR", help="Write a file here for each input.")
@shared.flag("--skip-existing", help="With --output-dir, leave the files that are there.")
@click.option(
    "--suffix",
    metavar=".EXT",
    callback=_suffix,
    help="With --output-dir, give each file this extension.",
)
@shared.field
@shared.posterior
@shared.review
@shared.flag("--confidence", help="Add the probability of each tag.")
@shared.flag("--lemmas", help="Add each word's lemma, its form in a dictionary.")
@shared.flag("--feats", help="Add each word's morphological features, such as Number=Plur.")
@shared.path_option("--lexicon", help="Limit words to their tags: word<TAB>tag<TAB>tag...")
@shared.path_option("--terms", help="Keep phrases as one token: term<TAB>tag<TAB>lemma.")
@shared.flag("--keep-tags", help="Hold the input's tags, and fill in the rest around them.")
@shared.flag("--offsets", help="Add where each word starts and ends, in CoNLL-U or JSON Lines.")
@click.option("--only", metavar="TAGS", help="Write only the words with these tags: NOUN,VERB.")
@shared.reading
@shared.documents
@shared.jobs
@shared.cluster
@shared.quiet
def command(
    files: tuple[str, ...],
    model_name: str | None,
    to: str | None,
    output: str | None,
    output_dir: str | None,
    skip_existing: bool,
    suffix: str | None,
    offsets: bool,
    only: str | None,
    field: tuple[str, ...] | None,
    lexicon: str | None,
    terms: str | None,
    keep_tags: bool,
    options: ReadOptions,
    jobs: int | None,
    cluster: str | None,
    quiet: bool,
    **steps: bool,
) -> None:
    """Tag text or a corpus.

    CoNLL-U, columns, CSV, XML and JSON Lines come out as they went in, with only the tags changed.
    A table with a document on each row comes out as a table with a word on each.
    """
    from hmmtag.cli import outputs
    from hmmtag.cli.destinations import destinations, targets
    from hmmtag.cli.inputs import Inputs
    from hmmtag.corpus.formats.registry import WRITERS
    from hmmtag.corpus.parsing.head import extension_of
    from hmmtag.corpus.writing.writer import Writer
    from hmmtag.pipeline.constraining import LexiconConstraints
    from hmmtag.pipeline.fields import plain_fields, with_model_defaults
    from hmmtag.pipeline.flow import Pipeline
    from hmmtag.pipeline.scheduling import workers_for
    from hmmtag.text.batch import CONFIDENCE, FEATS, LEMMA
    from hmmtag.views.page import is_terminal

    if output_dir is None:
        shared.refuse("without --output-dir", skip_existing=skip_existing, suffix=suffix)
    else:
        shared.refuse("with --output-dir", output=output)
    if output and Path(output).is_dir():
        remedy = "name a file, or use --output-dir to get one there for each input"
        raise InputError("cannot write it: this is a folder", remedy, output)
    if not keep_tags:
        shared.refuse("without --keep-tags, since no tags are read", map=options.tag_map)
    messages = Messages(quiet)
    inputs = Inputs(messages, options)
    model = inputs.model(model_name)
    if not model.hmm.hides_states:
        shared.ignore("for a chain, which has no tags to choose from", lexicon=lexicon)
    if steps["feats"] and model.gives_only_blank_feats:
        messages.warn("this model's treebank has no features, so every word gets _")

    options = with_model_defaults(options, model, field or model.hmm.fields)
    options = replace(options, streams=True, expects_tags=keep_tags, retags=True, to=to)
    constraints = display = None
    allowed = inputs.lexicon(lexicon) if lexicon else None
    if allowed is not None and model.hmm.hides_states:
        view = model.hmm.view(plain_fields(model.hmm, options, field)[0])
        constraints = LexiconConstraints(allowed, view)
    if output_dir is None and to is None and is_terminal(output):
        from hmmtag.views.tagged import Aligner

        display = Aligner()
    steps["lemmas"] |= to is not None and LEMMA in WRITERS[to].implied_columns
    columns = (
        [FEATS] * steps["feats"] + [LEMMA] * steps["lemmas"] + [CONFIDENCE] * steps["confidence"]
    )
    name = output or "" if output_dir is None else suffix and f"name{suffix}"
    tags = [] if only is None else shared.tag_list(only)
    extension = None if name is None else extension_of(name)
    writer = Writer(to, columns, display, extension, offsets, selects=bool(tags))
    own = inputs.terms(terms, model, field or ()) if terms else None
    pipeline = Pipeline(
        model, options, writer, field, constraints, keep_tags, only=tags, terms=own, **steps
    )

    sources, wanted = inputs.corpus(files, may_be_replaced=output_dir is None), targets(output)
    if outputs.are_documents(sources):
        pipeline = replace(pipeline, writer=replace(writer, names_files=True))
    if output_dir is not None:
        sources = outputs.with_suffix(sources, suffix) if suffix else sources
        sources = outputs.sources_to_do(sources, Path(output_dir), skip_existing, messages)
        wanted = outputs.targets_in(Path(output_dir), sources)
    with destinations(inputs, wanted) as out, closing(workers_for(sources, jobs, cluster)) as pool:
        if output_dir is None:
            outputs.to_stream(pipeline, sources, pool, messages, out, output)
        else:
            outputs.to_folder(pipeline, sources, pool, messages, out, Path(output_dir))
