"""The same bytes from one thread, two threads and a real Dask cluster on loopback."""

import json
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import DATA, RAW, TRAIN, run, spawn, start, write

WORK = {
    "tag": ["tag", "text", "--confidence"],
    "tagger em": ["em", "text", "--labelled", TRAIN, "--json", "--rounds", 3, "--tolerance", 0],
    "hmm em": [
        "em",
        "rolls",
        "-m",
        DATA / "casino.json",
        "--json",
        "--rounds",
        4,
        "--tolerance",
        0,
    ],
}


@pytest.fixture
def cluster():
    dask, local = [sys.executable, "-m", "dask"], ["--host", "127.0.0.1", "--no-dashboard"]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    found = ["--scheduler-file", "scheduler.json", "--dashboard-address", "127.0.0.1:0"]
    processes = [subprocess.Popen([*dask, "scheduler", *local, "--port", "0", *found], **quiet)]
    try:
        worker = [*dask, "worker", *local, *found, "--nthreads", "1", "--no-nanny"]
        processes += [subprocess.Popen(worker, **quiet) for _ in range(2)]
        from distributed import Client

        with Client(scheduler_file="scheduler.json", timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
        yield json.loads(Path("scheduler.json").read_text())["address"], processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.parametrize("name", WORK)
def test_workers_do_not_change_a_byte(name, cluster):
    address, workers = cluster
    lines = RAW.read_text().splitlines()
    write(
        "text",
        "".join(
            f"{lines[i % 15]} No. {i % 999}\n" for i in range(150_000 if name == "tag" else 9000)
        ),
    )
    run(
        "sample",
        "-m",
        DATA / "casino.json",
        "-n",
        300,
        "--length",
        1000,
        "--to",
        "tokens",
        "-o",
        "rolls",
    )

    def result(*options):
        run(*WORK[name], *options, "-o", "out")
        return Path("out").read_bytes()

    wanted = result("-j", 1)
    assert result("-j", 2) == wanted
    assert result("--cluster", address) == wanted
    Path("out").unlink()
    with start(*WORK[name], "--cluster", address, "-o", "-" if name == "tag" else "out") as process:
        data = process.stdout.readline()  # The work has begun, and is far from done.
        workers[0].kill()
        assert process.poll() is None
        data += process.stdout.read()
        assert process.wait(200) == 0, process.stderr.read()
    assert (data if name == "tag" else Path("out").read_bytes()) == wanted


def test_a_scheduler_that_is_not_there_is_reported():
    with socket.socket() as unused:  # Ours, and not listening.
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        ran = spawn("tag", RAW, "--cluster", address)
    assert ran.status == 1 and ran.err.startswith(f"{address}: no Dask scheduler")
    assert "Traceback" not in ran.err
