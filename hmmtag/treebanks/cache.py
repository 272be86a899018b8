"""The folder of treebanks that have been fetched.

An entry is made whole under a hidden name and then renamed. So none is ever half there, and
processes need no lock: the slower of two throws its copy away.
"""

import os
import re
import sys
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext, suppress
from pathlib import Path
from typing import NamedTuple

import msgspec

from hmmtag.errors import InputError
from hmmtag.treebanks.codes import CODES
from hmmtag.treebanks.download import Advance, NotFound, download, is_missing
from hmmtag.treebanks.names import PARTS, PREFIX, RELEASE, Name, is_listed

CACHE_VARIABLE, URL_VARIABLE = "HMMTAG_CACHE", "HMMTAG_UD_URL"

_HOME = "https://github.com/UniversalDependencies"
_RECORD, _DRAFT = "hmmtag-treebank.json", ".fetching-"
_ABANDONED_SECONDS = 24 * 60 * 60
_BYTES_JUDGED = 1 << 20

# In an archive's one top folder. Only the last part is used as a name, and it cannot leave ours.
_WANTED = (
    r"(?a)\w[\w.-]*/([\w-]{1,100}-ud-(?:train|dev|test)[\w-]{0,40}\.conllu"
    r"|(?:LICENSE|README)(?:\.txt|\.md)?)"
)
_MOST_BYTES = 4 << 30  # Several times the largest treebank.
_STATED_LICENCE = r"(?m)^License:[ \t]*(\S.*)"  # In the README's table for machines.
_LICENCE_NAMES = (
    r"\b((?:CC[ -]|Creative Commons )?BY(?:-NC)?(?:-SA|-ND)? \d\.\d)",
    r"(Attribution(?:-[A-Za-z]+)* \d\.\d)",
    r"creativecommons\.org/licenses/(by[a-z-]*/\d\.\d)",
)


class _Record(msgspec.Struct):
    treebank: str
    release: str
    licence: str
    sizes: dict[str, int]  # Of its files.


class Entry(NamedTuple):
    folder: Path
    record: _Record

    @property
    def model(self) -> Path:
        return self.folder / "model.json"

    @property
    def is_non_commercial(self) -> bool:
        return bool(re.search(r"(?i)\bNC\b|non-?commercial", self.record.licence))

    def files(self, part: str) -> list[Path]:
        names = (x for x in self.record.sizes if re.search(rf"-ud-{part}.*\.conllu$", x))
        return [self.folder / name for name in sorted(names, key=_in_natural_order)]


class Watcher:
    """Is told of the work behind a name, and says nothing. A command has one that speaks."""

    def downloading(self, treebank: str) -> AbstractContextManager[Advance]:
        return nullcontext(lambda done, total: None)

    def fetched(self, entry: Entry) -> None:
        pass

    def training(self, treebank: str) -> AbstractContextManager[object]:
        return nullcontext()


SILENT = Watcher()


def cache_folder() -> Path:
    if chosen := os.environ.get(CACHE_VARIABLE):
        return Path(chosen).expanduser()
    if sys.platform == "linux" and not os.environ.get("XDG_CACHE_HOME"):
        return Path("~/.cache/hmmtag").expanduser()  # As below, without so slow an import.
    import platformdirs

    return platformdirs.user_cache_path("hmmtag", appauthor=False)


def entries() -> Iterator[Entry]:
    return filter(None, map(_whole_entry, sorted(cache_folder().glob(f"ud_*-{RELEASE}"))))


def origin_of(path: str) -> dict[str, str]:
    """For a model's provenance: the treebank that a file of the cache is from."""
    entry = _whole_entry(Path(path).parent) if path.endswith(".conllu") else None
    if entry is None or Path(path).name not in entry.record.sizes:
        return {}
    record = entry.record
    return {
        "treebank": f"UD_{record.treebank}",
        "release": record.release,
        "licence": record.licence,
    }


def entry_for(name: Name, watcher: Watcher = SILENT) -> Entry:
    """One that has the named part. It is fetched unless it is there."""
    folder = cache_folder() / f"ud_{name.treebank.lower()}-{RELEASE}"
    if entry := _whole_entry(folder):
        _require_part(name, entry)
        return entry

    try:
        entry = _fetch(name, folder, watcher)
    except OSError as error:
        problem = f"cannot write to the cache {cache_folder()}: {error.strerror or error}"
        remedy = f"set {CACHE_VARIABLE} to a folder with room, where you may write"
        raise name.error(problem, remedy) from None
    watcher.fetched(entry)
    return entry


def _whole_entry(folder: Path) -> Entry | None:
    try:
        record = msgspec.json.decode((folder / _RECORD).read_bytes(), type=_Record)
        sizes = {name: (folder / Path(name).name).stat().st_size for name in record.sizes}
    except (OSError, ValueError, msgspec.DecodeError):
        return None
    return Entry(folder, record) if sizes == record.sizes else None


def _fetch(name: Name, folder: Path, watcher: Watcher) -> Entry:
    from tempfile import TemporaryDirectory

    folder.parent.mkdir(parents=True, exist_ok=True)
    _sweep(folder.parent)
    with TemporaryDirectory(prefix=_DRAFT, dir=folder.parent) as work:
        archive, draft, old = (Path(work, x) for x in ("archive.zip", "new", "old"))
        _download_archive(name, archive, watcher)
        draft.mkdir()
        _unpack(name, archive, draft)

        sizes = {path.name: path.stat().st_size for path in sorted(draft.iterdir())}
        record = _Record(name.treebank, RELEASE, _licence_in(draft), sizes)
        _require_part(name, Entry(draft, record))
        (draft / _RECORD).write_bytes(msgspec.json.encode(record))

        if folder.exists() and not _whole_entry(folder):  # Someone has damaged it.
            with suppress(FileNotFoundError):
                folder.rename(old)
        try:
            draft.rename(folder)
        except OSError:
            if not _whole_entry(folder):
                raise
    return Entry(folder, record)


def _download_archive(name: Name, archive: Path, watcher: Watcher) -> None:
    home = (os.environ.get(URL_VARIABLE) or _HOME).rstrip("/")

    def address(treebank: str) -> str:
        return f"{home}/UD_{treebank}/archive/refs/tags/{RELEASE}.zip"

    try:
        with watcher.downloading(name.treebank) as advance:
            download(address(name.treebank), archive, advance)
    except NotFound as error:
        # The name is to blame only if the server has a treebank that surely exists.
        if not (is_listed(name.treebank) or is_missing(address(CODES["en"]))):
            raise name.not_found() from None
        problem = f"{error.problem}, so the treebanks do not seem to be there"
        raise name.error(problem, f"check {URL_VARIABLE}, which names a mirror") from None
    except InputError as error:
        raise name.error(error.problem, f"{error.remedy}; {URL_VARIABLE} names a mirror") from None


def _sweep(cache: Path) -> None:
    """Remove what was left long ago by a process that was killed."""
    import shutil

    for draft in cache.glob(f"{_DRAFT}*"):
        with suppress(OSError):
            if draft.stat().st_mtime < time.time() - _ABANDONED_SECONDS:
                shutil.rmtree(draft)


def _require_part(name: Name, entry: Entry) -> None:
    files = entry.files(name.part)
    if not files:
        others = [f"{PREFIX}{name.treebank}/{part}" for part in PARTS if entry.files(part)]
        remedy = f"it has only {' and '.join(others)}" if others else "choose another treebank"
        kind = "training" if name.part == "train" else name.part
        raise name.error(f"this treebank has no {kind} file", remedy)

    with files[0].open("rb") as stream:
        words = re.findall(rb"(?m)^\d+\t([^\t\n]*)\t", stream.read(_BYTES_JUDGED))
    if 2 * words.count(b"_") >= len(words):
        remedy = (
            "its text is licensed apart: choose another treebank, or see its README for the text"
        )
        raise name.error("this treebank comes with no words", remedy)


def _in_natural_order(name: str) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(9), name.removesuffix(".conllu"))


def _unpack(name: Name, archive: Path, folder: Path) -> None:
    """Take only its text, its README and its licence."""
    import shutil
    import zipfile
    import zlib

    try:
        with zipfile.ZipFile(archive) as packed:
            members = {
                found[1]: member
                for member in packed.infolist()
                if (found := re.fullmatch(_WANTED, member.filename))
            }
            if sum(member.file_size for member in members.values()) > _MOST_BYTES:
                raise name.error("its archive is too large for a treebank", "check HMMTAG_UD_URL")
            for file, member in members.items():
                with packed.open(member) as source, (folder / file).open("wb") as target:
                    shutil.copyfileobj(source, target)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        remedy = "run this again; behind a proxy or a login page, check that the web can be reached"
        raise name.error(f"the download is damaged or cut short: {error}", remedy) from None


def _licence_in(folder: Path) -> str:
    readme, licence = (
        "\n".join(x.read_text("utf-8", "replace") for x in sorted(folder.glob(pattern)))
        for pattern in ("README*", "LICENSE*")
    )
    searches = (re.search(pattern, licence) for pattern in _LICENCE_NAMES)
    found = re.search(_STATED_LICENCE, readme) or next(filter(None, searches), None)
    return (found[1] if found else licence.strip().partition("\n")[0]).strip()[:100] or "not stated"
