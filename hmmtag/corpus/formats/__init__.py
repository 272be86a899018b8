"""The formats. Each is the module of its name, whose `FORMAT` says everything else about it.

Only the names stand here, so that --help can list them without importing NumPy.

To add one (`fasta.py` is a short example):

1. Subclass `Format`, or `Table` for a word a row. Give it a `name`, its `extensions` and a `parse`,
   end the module with `FORMAT = YourClass()`, and add the name below.
2. To have it detected, add `by_shape`, which says how strongly a file's first lines speak for it.
   `parsing/evidence.py` weighs whether some strings are tags. `layout` finds one file's settings.
3. If a sentence spans lines, add `last_end`, which says where a file may be cut into blocks.
4. To have `tag` keep the format, add `rewrite`. To offer it as --to, add `write`.
"""

FORMAT_NAMES = tuple(
    "conllu conll vertical csv tsv xml export slash ptb jsonl text lines tokens chars fasta "
    "html subtitles".split()
)
WRITER_NAMES = tuple("slash vertical conllu jsonl tokens lemmas tsv csv parquet".split())
