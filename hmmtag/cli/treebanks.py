"""hmmtag treebanks"""

from typing import Any

import click

from hmmtag.cli import options as shared
from hmmtag.cli.help import Command
from hmmtag.views.messages import Messages


@click.command(
    "treebanks",
    cls=Command,
    examples="""
        hmmtag treebanks
        hmmtag treebanks | grep French
    """,
)
@shared.as_json
@shared.output
@shared.quiet
def command(as_json: bool, output: str | None, quiet: bool) -> None:
    """List the languages that have a short code, and what is cached.

    A treebank is a corpus that linguists have tagged. Give a code as a model, as in -m ud:fr, or as
    a file, as in ud:fr and ud:fr/test. Any other treebank of Universal Dependencies goes by its
    name, as in ud:French-GSD. Each is downloaded once. This command downloads nothing.
    """
    from hmmtag.cli.destinations import destinations, targets
    from hmmtag.cli.inputs import Inputs
    from hmmtag.treebanks.cache import cache_folder
    from hmmtag.treebanks.names import RELEASE

    listed = _listed()
    with destinations(Inputs(Messages(quiet)), targets(output)) as out, out.page(output) as page:
        if as_json:
            page.json(
                {
                    "release": RELEASE,
                    "cache": shared.as_typed(str(cache_folder())),
                    "treebanks": listed,
                }
            )
            return
        rows = (
            [
                x["code"] or "",
                x["treebank"],
                "text and model" if x["model"] else "text" if x["cached"] else "",
                x["licence"] or "",
            ]
            for x in listed
        )
        page.table(["code", "treebank", "cached", "licence"], rows)
        page.note(f"Universal Dependencies {RELEASE}, cached in {cache_folder()}", "dim")


def _listed() -> list[dict[str, Any]]:
    from hmmtag.models.by_name import has_model
    from hmmtag.treebanks.cache import entries
    from hmmtag.treebanks.codes import CODES

    cached = {entry.record.treebank: entry for entry in entries()}
    others = [(None, name) for name in cached if name not in CODES.values()]
    return [
        {
            "code": code,
            "treebank": name,
            "cached": name in cached,
            "model": name in cached and has_model(cached[name]),
            "licence": cached[name].record.licence if name in cached else None,
        }
        for code, name in [*CODES.items(), *others]
    ]
