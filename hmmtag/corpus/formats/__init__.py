"""The formats. Each is the module of its name, whose `FORMAT` says everything else about it.

Only the names stand here, so that --help can list them without importing NumPy.
"""

FORMAT_NAMES = tuple(
    "conllu conll vertical csv tsv xml export slash ptb jsonl text lines tokens chars fasta "
    "html subtitles".split()
)
WRITER_NAMES = tuple("slash vertical conllu jsonl tokens lemmas tsv csv parquet".split())
