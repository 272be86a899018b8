"""The same bytes from one thread, two threads and a real Dask cluster on loopback."""

import json
import socket
import subprocess
import sys
from pathlib import Path

import pytest

import hmmtag
from tests.support import DATA, PROGRAM, RAW, TRAIN, run, spawn, start, write

OURS = hmmtag.__version__
OTHER_HMMTAG = {
    None: "sys.modules['hmmtag'] = None",
    "0.0.1": "import hmmtag.version as v, hmmtag as h; v.VERSION = h.__version__ = '0.0.1'",
}
# The command, but one that waits two seconds for a worker and not twenty.
IMPATIENT = [
    sys.executable,
    "-c",
    "from hmmtag.pipeline import cluster; cluster.WORKER_SECONDS = 2\n"
    "from hmmtag.cli.main import run; run()",
]
ROUNDS = "--json", "--tolerance", 0, "--rounds"
WORK = {
    "tag": ["tag", "text", "--confidence"],
    "tagger em": ["em", "text", "--labelled", TRAIN, *ROUNDS, 3],
    "hmm em": ["em", "rolls", "-m", DATA / "casino.json", *ROUNDS, 4],
}


class Dask:
    """A scheduler and workers on loopback, each of which may have another hmmtag, or none."""

    def __init__(self):
        self.processes, self.workers = [], []

    def _start(self, role, version, *options):
        code = "" if version == OURS else OTHER_HMMTAG[version]
        code = f"import sys\n{code}\nfrom dask.__main__ import main; main()"
        local = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
        command = [sys.executable, "-c", code, role, *local, "--scheduler-file", "scheduler.json"]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        self.processes.append(subprocess.Popen([*command, *options], **quiet))

    def start_scheduler(self, version=OURS):
        self._start("scheduler", version, "--port", "0")

    def add_workers(self, *versions, wait=True):
        from distributed import Client

        for version in versions:
            self._start("worker", version, "--nthreads", "1", "--no-nanny")
            self.workers.append(self.processes[-1])
        with Client(scheduler_file="scheduler.json", timeout=60) as client:
            if wait:
                client.wait_for_workers(len(self.workers), timeout=60)
        return json.loads(Path("scheduler.json").read_text())["address"]


@pytest.fixture
def dask():
    made = Dask()
    yield made
    for process in made.processes:
        process.kill()
        process.wait()


@pytest.fixture
def cluster(dask):
    dask.start_scheduler()
    return dask.add_workers(OURS, OURS), dask.workers


@pytest.mark.parametrize("name", WORK)
def test_workers_do_not_change_a_byte(name, cluster):
    address, workers = cluster
    lines = RAW.read_text().splitlines()
    if name == "hmm em":
        rolls = "-n", 300, "--length", 1000, "--to", "tokens"
        run("sample", "-m", DATA / "casino.json", *rolls, "-o", "rolls")
    else:
        count = 150_000 if name == "tag" else 9000
        write("text", "".join(f"{lines[i % 15]} No. {i % 999}\n" for i in range(count)))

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


def test_documents_come_back_in_order(cluster):
    lines = RAW.read_text().splitlines()
    write("a.tsv", "n\ttext\n" + "".join(f"{i}\t{lines[i % 15]}\n" for i in range(40_000)))
    asked = "tag", "a.tsv", "--carry", "n", "--only", "NOUN"
    assert run(*asked, "--cluster", cluster[0]).data == run(*asked, "-j", 1).data


def test_a_scheduler_that_is_not_there_is_reported():
    with socket.socket() as unused:  # Ours, and not listening.
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        ran = spawn("tag", RAW, "--cluster", address)
    assert ran.status == 1 and ran.err.startswith(f"{address}: no Dask scheduler")
    assert "Traceback" not in ran.err


@pytest.mark.parametrize(
    ("scheduler", "worker", "said"),
    [
        (None, OURS, "the scheduler lacks hmmtag"),
        (OURS, None, " lacks hmmtag"),
        (OURS, "0.0.1", " has hmmtag 0.0.1"),
    ],
)
def test_a_machine_without_our_version_is_named(dask, scheduler, worker, said):
    dask.start_scheduler(scheduler)
    ran = spawn("tag", RAW, "--cluster", dask.add_workers(worker))
    assert ran.status == 1 and said in ran.err and "Traceback" not in ran.err


def tagging_a_pipe(address, **options):
    """A run that has answered its first line, and waits for more."""
    process = start("tag", "--from", "lines", "--cluster", address, **options)
    process.stdin.write(b"We swim.\n")
    process.stdin.flush()
    assert process.stdout.readline().startswith(b"We/PRON")
    return process


@pytest.mark.parametrize("version", ["0.0.1", None])
def test_a_worker_of_another_version_that_joins_midway(dask, version):
    dask.start_scheduler()
    program = PROGRAM if version else IMPATIENT
    with tagging_a_pipe(dask.add_workers(OURS), program=program) as process:
        dask.workers[0].kill()
        dask.add_workers(version, wait=False)
        if version is None:  # It dies when it is sent the work.
            dask.workers[1].wait(60)
        data, error = process.communicate(b"They fly.\n", timeout=200)
    assert (process.returncode, data) == (1, b"")
    assert b"\nhint: " in error and b"Traceback" not in error


def test_when_every_worker_has_died_it_gives_up(dask):
    dask.start_scheduler()
    with tagging_a_pipe(dask.add_workers(OURS), program=IMPATIENT) as process:
        dask.workers[0].kill()
        error = process.communicate(b"They fly.\n", timeout=200)[1].decode()
    assert (
        process.returncode == 1 and "no workers for 2 seconds" in error and "Traceback" not in error
    )


def test_tls_without_certificates_is_reported(dask):
    dask.start_scheduler()
    ran = spawn("tag", RAW, "--cluster", dask.add_workers(wait=False).replace("tcp:", "tls:"))
    assert ran.status == 1 and "distributed.comm.tls" in ran.err and "Traceback" not in ran.err
