"""Installs the committed source as others will, three ways, and tags and trains with each.

None gets an extra. The wheel is the one that pip built from the sdist, and it gets the oldest
dependencies that pyproject.toml allows.
"""

import os
import subprocess
import sys
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
REVIEWS = "id,review\nr1,The soup was cold.\nr2,Two geese stole my bread.\n"
GEESE = "r2,1,2,geese,NOUN,NNS,Number=Plur,goose,4,9"


def call(*command: str | Path, folder: Path, text: str = "") -> str:
    done = subprocess.run(command, cwd=folder, input=text, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def program(environment: Path, name: str) -> Path:
    return environment / (f"Scripts/{name}.exe" if sys.platform == "win32" else f"bin/{name}")


def install(work: Path, name: str, *arguments: str | Path) -> None:
    pip = program(work / "tools", "pip"), "--python", program(work / name, "python")
    call(*pip, "install", "--no-compile", "--disable-pip-version-check", *arguments, folder=work)


def check(name: str, work: Path, *requirements: str | Path) -> None:
    folder = work / name
    call(sys.executable, "-m", "venv", "--without-pip", folder, folder=work)
    install(work, name, *requirements)
    hmmtag = program(folder, "hmmtag")
    tagged = call(hmmtag, "tag", folder=folder, text="We swim.")
    call(hmmtag, "train", ROOT / "data/sample-train.conllu", "-o", "m.json", folder=folder)
    test = ROOT / "data/sample-test.conllu"
    accuracy = float(call(hmmtag, "score", "-m", "m.json", test, "--number", folder=folder))
    if tagged != "We/PRON swim/VERB ./PUNCT\n" or accuracy < 85:
        sys.exit(f"{name}: tagged {tagged!r} and scored {accuracy}")
    (folder / "reviews.csv").write_text(REVIEWS, "utf-8")
    table = call(hmmtag, "tag", "reviews.csv", "--lemmas", "--feats", folder=folder)
    if GEESE not in table.splitlines():
        sys.exit(f"{name}: a table of documents gave\n{table}")
    for shipped in ("py.typed", "kernels/tagger/lattice.pyi", "models/english/NOTICE.md"):
        if not any(folder.rglob(f"site-packages/hmmtag/{shipped}")):
            sys.exit(f"{name}: {shipped} was not installed")
    print(f"{name}: installs, tags text and documents, and trains", flush=True)


def check_sdist_and_wheel(work: Path) -> None:
    install(work, "tools", "build")
    call("git", "clone", ROOT, "clone", folder=work)
    call(program(work / "tools", "pyproject-build"), "--sdist", "-o", "dist", "clone", folder=work)
    (sdist,) = work.glob("dist/*.tar.gz")
    check("sdist", work, "--cache-dir", work / "pip", sdist)

    (wheel,) = work.glob("pip/wheels/**/hmmtag-*.whl")
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    oldest = [requirement.replace(">=", "==") for requirement in project["dependencies"]]
    check("wheel", work, wheel, *oldest)


def main() -> None:
    os.environ["HMMTAG_QUICK_BUILD"] = "1"
    os.environ.pop("PYTHONPATH", None)  # It could hide what was installed.
    with tempfile.TemporaryDirectory() as temporary, ThreadPoolExecutor() as pool:
        work = Path(temporary)
        os.environ["HMMTAG_CACHE"] = str(work / "cache")
        call(sys.executable, "-m", "venv", "tools", folder=work)
        from_git = pool.submit(check, "git", work, f"git+{ROOT.as_uri()}")
        check_sdist_and_wheel(work)
        from_git.result()


if __name__ == "__main__":
    main()
