"""hmmtag convert"""

from dataclasses import replace

import click

from hmmtag.cli import options as shared
from hmmtag.cli.help import Command
from hmmtag.corpus.options import ReadOptions
from hmmtag.views.messages import Messages


@click.command(
    "convert",
    cls=Command,
    groups={"Tables of documents": "--text --id --carry"},
    examples="""
        echo "They didn't stop." | hmmtag convert --to tokens
        echo "We/PRON swim/VERB" | hmmtag convert --to conllu
    """,
)
@shared.files()
@shared.to("The output's format. By default the input's, or slash for running text.")
@shared.output
@shared.model
@shared.reading
@shared.documents
@shared.jobs
@shared.quiet
def command(
    files: tuple[str, ...],
    to: str | None,
    output: str | None,
    model_name: str | None,
    options: ReadOptions,
    jobs: int | None,
    quiet: bool,
) -> None:
    """Read one format and write another, without tagging.

    Raw text is split into words as the model's treebank would have it. --to tokens strips tags.
    """
    from hmmtag.cli import outputs
    from hmmtag.cli.destinations import destinations, targets
    from hmmtag.cli.inputs import Inputs
    from hmmtag.corpus.parsing.head import extension_of
    from hmmtag.corpus.writing.writer import Converter
    from hmmtag.models.storage import default_tokeniser
    from hmmtag.pipeline.flow import Pipeline
    from hmmtag.pipeline.scheduling import workers_for

    messages, options = Messages(quiet), replace(options, streams=True)
    if options.names_columns and not (to or options.tag_map):
        shared.refuse("without --to or --map", sentence=options.sentence)
        shared.ignore("without --to or --map", word=options.word, tag=options.tag)
    inputs = Inputs(messages, options)
    if model_name is None:
        inputs.note_model(None)
    else:
        options = replace(options, untagged_format=inputs.model(model_name).hmm.untagged_format)
    sources = inputs.corpus(files, may_be_replaced=True)

    options = replace(options, tokenise=default_tokeniser(model_name).tokenise)
    writer = Converter(
        to,
        extension=extension_of(output or ""),
        names_files=outputs.are_documents(sources),
        names_columns=options.names_columns,
        maps_tags=options.tag_map is not None,
    )
    pipeline = Pipeline(None, options, writer)
    with destinations(inputs, targets(output)) as out:
        outputs.to_stream(pipeline, sources, workers_for(sources, jobs), messages, out, output)
