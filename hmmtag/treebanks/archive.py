"""Takes what we need from a treebank's archive: its text, its README and its licence."""

import re
import shutil
import zipfile
import zlib
from pathlib import Path

from hmmtag.treebanks.names import Name

# In the one folder at the top. Only the last part is used as a name, and it cannot leave ours.
_WANTED = re.compile(
    r"\w[\w.-]*/([\w-]{1,100}-ud-(?:train|dev|test)[\w-]{0,40}\.conllu|(?:LICENSE|README)(?:\.txt|\.md)?)",
    re.ASCII,
)
_MOST_BYTES = 4 << 30  # Several times the largest treebank.
_LICENCE_NAMES = (
    r"(?m)^License:[ \t]*(\S.*)",  # In the README's table for machines.
    r"\b((?:CC[ -]|Creative Commons )?BY(?:-NC)?(?:-SA|-ND)? \d\.\d)",
    r"(Attribution(?:-[A-Za-z]+)* \d\.\d)",
    r"creativecommons\.org/licenses/(by[a-z-]*/\d\.\d)",
)


def unpack(name: Name, archive: Path, folder: Path) -> None:
    try:
        with zipfile.ZipFile(archive) as packed:
            members = {
                found[1]: member
                for member in packed.infolist()
                if (found := _WANTED.fullmatch(member.filename))
            }
            if sum(member.file_size for member in members.values()) > _MOST_BYTES:
                raise name.error("its archive is too large for a treebank", "check HMMTAG_UD_URL")
            for file, member in members.items():
                with packed.open(member) as source, (folder / file).open("wb") as target:
                    shutil.copyfileobj(source, target)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        remedy = "run this again; behind a proxy or a login page, check that the web can be reached"
        raise name.error(f"the download is damaged or cut short: {error}", remedy) from None


def licence_in(folder: Path) -> str:
    readme, licence = (
        "\n".join(x.read_text("utf-8", "replace") for x in sorted(folder.glob(pattern)))
        for pattern in ("README*", "LICENSE*")
    )
    stated, *others = _LICENCE_NAMES
    found = re.search(stated, readme) or next(
        filter(None, (re.search(pattern, licence) for pattern in others)), None
    )
    return (found[1] if found else licence.strip().partition("\n")[0]).strip()[:100] or "not stated"
