"""hmmtag treebanks"""

from hmmtag.cli import options as shared


@shared.command(
    "treebanks",
    examples="""
        hmmtag treebanks
        hmmtag treebanks | grep French
    """,
)
@shared.as_json
@shared.output
def command(run: "shared.Run", as_json: bool) -> None:
    """List the languages that have a short code, and what is cached.

    A treebank is a corpus that linguists have tagged. Give a code as a model, as in -m ud:fr, or as
    a file, as in ud:fr and ud:fr/test. Any other treebank of Universal Dependencies goes by its
    name, as in ud:French-GSD. Each is downloaded once. This command downloads nothing.
    """
    from hmmtag.models.storage import has_model
    from hmmtag.treebanks.cache import cache_folder, entries
    from hmmtag.treebanks.codes import CODES
    from hmmtag.treebanks.names import RELEASE

    cached = {entry.record.treebank: entry for entry in entries()}
    others = [(None, name) for name in cached if name not in CODES.values()]
    records, rows = [], []
    for code, name in [*CODES.items(), *others]:
        entry = cached.get(name)
        model, licence = (has_model(entry), entry.record.licence) if entry else (False, None)
        records.append(
            {
                "code": code,
                "treebank": name,
                "cached": bool(entry),
                "model": model,
                "licence": licence,
            }
        )
        held = "text and model" if model else "text" if entry else ""
        rows.append([code or "", name, held, licence or ""])

    with run.writing(), run.page() as page:
        if as_json:
            folder = shared.as_typed(str(cache_folder()))
            page.json({"release": RELEASE, "cache": folder, "treebanks": records})
        else:
            page.table(["code", "treebank", "cached", "licence"], rows)
            page.note(f"Universal Dependencies {RELEASE}, cached in {cache_folder()}", "dim")
