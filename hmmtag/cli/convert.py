"""hmmtag convert"""

from dataclasses import replace

from hmmtag.cli import options as shared


@shared.command(
    "convert",
    groups={"Tables of documents": "--text --id --carry"},
    examples="""
        echo "They didn't stop." | hmmtag convert --to tokens
        echo "We/PRON swim/VERB" | hmmtag convert --to conllu
    """,
)
@shared.files()
@shared.to()
@shared.output
@shared.model
@shared.reading
@shared.documents
def command(
    run: "shared.Run",
    to: str | None,
) -> None:
    """Read one format and write another, without tagging.

    Raw text is split into words as the model's treebank would have it. --to tokens strips tags.
    """
    from hmmtag.cli import outputs
    from hmmtag.corpus.parsing.head import extension_of
    from hmmtag.corpus.writing.writer import Converter
    from hmmtag.models.storage import default_tokeniser
    from hmmtag.pipeline.flow import Pipeline

    options = replace(
        run.options, streams=True, tokenise=default_tokeniser(run.model_name).tokenise
    )
    if options.names_columns and not (to or options.tag_map):
        run.refuse("without --to or --map", "--sentence")
        run.ignore("without --to or --map", "--word --tag")
    if run.model_name is None:
        run.note_model(None)
    else:
        options = replace(options, untagged_format=run.model().hmm.untagged_format)

    writer = Converter(
        to,
        extension=extension_of(run.output),
        names_columns=options.names_columns,
        maps_tags=options.tag_map is not None,
    )
    outputs.to_stream(run, Pipeline(None, options, writer))
