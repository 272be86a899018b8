"""Small archives of our own text, laid out as those of the bundled model's sources are."""

import io
import json
import tarfile
import zipfile
from pathlib import Path


def conllu(*sentences):
    """From such as "Mice/NNS ate/VBD"."""
    lines = []
    for sentence in sentences:
        pairs = [pair.rsplit("/", 1) for pair in sentence.split()]
        lines.append("# text = " + " ".join(word for word, _ in pairs))
        lines += [f"{i}\t{x}\t_\tX\t{tag}\t_\t0\t_\t_\t_" for i, (x, tag) in enumerate(pairs, 1)]
        lines.append("")
    return "\n".join(lines) + "\n"


def zipped_reviews():
    packed = io.BytesIO()
    versions = [{"original_id": "1", "description": x} for x in ("Bad soup.", "Good soup.")]
    with zipfile.ZipFile(packed, "w") as folder:
        for part in ("train_exclusive", "train_observational", "dev", "test"):
            folder.writestr(f"CEBaB-v1.1/{part}.json", json.dumps(versions * (part == "dev")))
    return packed.getvalue()


CHAPTER = "src/epub/text/chapter-1.xhtml"
CRAFT = "structural-annotation/dependency/conllu"
ARCHIVES = {
    "LASER": {"data/tatoeba/v1/tatoeba.x-eng.eng": "We swim.\nWe swim.\nAsk me@host.org now.\n"},
    "OneStopEnglishCorpus": {"x-ReadingLevel/Adv-Txt/a.txt": "\ufeffOwls hunt. Mice hide.\n"},
    "public-domain-recipes": {"content/a.md": "- 1 egg\n1. Whisk the [*egg*](egg.md).\n"},
    "tldr": {"pages/common/a.md": "- Zip a folder:\n`zip {{folder}}`\n> See <https://x.org>.\n"},
    "query-wellformedness": {"dev.tsv": "Who 's there ?\t0.8\nWho there ?\t0.2\n"},
    "emerging_entities_17": {
        "source/raw_data/ile.10000": "@Kettle_9 tea &amp; cake https://t.co/a1\nIt was cut sh… \n",
        "source/raw_data/stacko-src": "Try it again.\nAsk @ zorp9.\nA broken \ufffd sign.\n",
    },
    "CEBaB": {"CEBaB-v1.1.zip": zipped_reviews()},
    "gap-coreference": {
        "gap-test.tsv": "ID\tText\n1\tShe sang ``Rain''.\n2\tHe left Krak*w.\n",
        "gap-validation.tsv": "ID\tText\n1\tWe do not use this file.\n",
    },
    "NTREX": {
        "NTREX-128/newstest2019-src.eng.txt": "Prices rose.\n"
        "The old mayor said that the bridge would never open.\n"
    },
    "site-policy": {"Policies/a.md": "title: x\n- You **must** [agree](/terms).\nA | table\n"},
    "peps": {
        "peps/pep-0600.rst": "PEP: 600\n\nIt is\n*fast*.\n\nCall ``f``.\n\n.. public domain\n",
        "peps/pep-0601.rst": "PEP: 601\n\nAll rights are reserved.\n",
    },
    "arthur-conan-doyle_the-hound-of-the-baskervilles": {CHAPTER: "<p>It <i>howled</i>.</p>"},
    "f-scott-fitzgerald_the-great-gatsby": {CHAPTER: "<h2>I</h2><p>We\ndanced.</p>"},
    "jane-austen_persuasion": {
        CHAPTER: "<p>She waited.</p>",
        "src/epub/text/colophon.xhtml": "<p>This is no part of the novel.</p>",
    },
    "MTS-Dialog": {
        "Main-Dataset/MTS-Dialog-TrainingSet.csv": "section_text,dialogue\n"
        'No fever.,"Doctor: Any pain?\nPatient: Not now."\n'
    },
    "TAT-QA": {"dataset_raw/tatqa_dataset_dev.json": '[{"paragraphs": [{"text": "Sales fell."}]}]'},
    "task-specific-datasets": {"banking_data/train.csv": "text,category\nWhere is my card?,card\n"},
    "CRAFT": {
        f"{CRAFT}/11532192.conllu": conllu("Mice/NNS ate/VBD", "Mail/VB lab@uni.edu/NN"),
        f"{CRAFT}/17194222.conllu": conllu("For/IN development/NN"),
    },
}


def write_archives(folder, archives=ARCHIVES):
    Path(folder).mkdir(parents=True, exist_ok=True)
    for name, files in archives.items():
        with tarfile.open(Path(folder, f"{name}.tar.gz"), "w:gz") as archive:
            for inner, content in files.items():
                data = content.encode() if isinstance(content, str) else content
                member = tarfile.TarInfo(f"{name}-commit/{inner}")
                member.size = len(data)
                archive.addfile(member, io.BytesIO(data))
    return Path(folder)
