"""What goes wrong outside the input still gives one error, with its cause."""

import os
import signal
import time
from pathlib import Path

import pytest

from hmmtag.pipeline import scheduling
from tests.support import start, write

pytestmark = pytest.mark.skipif(not Path("/proc/self/task").exists(), reason="needs Linux")


def a_worker_of(process):
    while process.poll() is None:
        for task in Path(f"/proc/{process.pid}/task").iterdir():
            for child in (task / "children").read_text().split():
                if b"spawn_main" in Path(f"/proc/{child}/cmdline").read_bytes():
                    return int(child)
        time.sleep(0.005)
    raise AssertionError("it ended without starting a worker")


@pytest.mark.parametrize("output", [("-o", "out/all.txt"), ("--output-dir", "out")])
def test_a_killed_worker(output):
    Path("out").mkdir()
    for i in range(2 * scheduling.LEAST_FILES_FOR_PROCESSES):
        write(f"in/{i}.txt", "We swim. " * 2000)
    with start("tag", "in", "-j", 2, *output) as process:
        os.kill(a_worker_of(process), signal.SIGKILL)
        try:
            error = process.communicate(timeout=30)[1].decode()
        finally:
            process.kill()
    assert process.returncode == 1
    assert error.startswith("error: a worker process was killed\nhint: ") and error.count("\n") == 2
    assert all(path.stem.isdigit() for path in Path("out").iterdir())


@pytest.mark.parametrize("arguments", ["--help", "--version", "tag --help", "treebanks"])
def test_a_full_disk(arguments):
    with Path("/dev/full").open("wb") as full, start(*arguments.split(), stdout=full) as process:
        error = process.communicate(timeout=100)[1].decode()
    assert process.returncode == 1 and "No space left" in error and error.count("\n") == 2
