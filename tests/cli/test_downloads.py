"""A download that fails names its cause, and one that fails for a moment is tried again."""

import os
import socket
import ssl
import struct
import subprocess
from pathlib import Path

import pytest

from hmmtag.treebanks import download
from tests.hub import Hub
from tests.support import TRAIN, run, write

TOY = "ud:Toy-Sample"


def answer(status, **headers):
    def trouble(request):
        request.send_response(status)
        for name, value in headers.items():
            request.send_header(name.replace("_", "-"), value or request.path)
        request.end_headers()
        return True

    return trouble


def reset(request):
    request.connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    request.connection.close()
    return True


def hang_up(request):
    return True


def stall(request):
    request.rfile.read(1)  # Until the other side gives up.
    return True


def midway(trouble):
    def later(request):
        answer(200, Content_Length="9999")(request)
        request.wfile.write(b"PK")
        return trouble(request)

    return later


PASSING = {
    "answers 503": answer(503),
    "answers 429": answer(429, Retry_After="0"),
    "cannot download": reset,
    "without response": hang_up,
    "gave no answer": stall,
    "stalled": midway(stall),
    "cut short": midway(reset),
}


def failure():
    error = run("convert", TOY, "-q", status=1).err
    assert not list(Path(os.environ["HMMTAG_CACHE"]).iterdir())
    return error


@pytest.mark.parametrize("said", PASSING)
def test_a_passing_failure_is_tried_again_and_a_lasting_one_is_named(hub, monkeypatch, said):
    monkeypatch.setattr(
        download, "SECONDS_OF_SILENCE", 0.2 if said in ("stalled", "gave no answer") else 30
    )
    hub.troubles = [PASSING[said]] * 4
    error = failure()
    assert said in error and "4 tries" in error and len(hub.asked) == 4

    monkeypatch.setattr(download, "SECONDS_OF_SILENCE", 1)
    hub.troubles = [PASSING[said]]
    assert run("convert", TOY).data == TRAIN.read_bytes()


def test_the_waits_grow_and_a_server_may_ask_for_a_longer_one(hub, monkeypatch):
    monkeypatch.setattr(download.time, "sleep", (waits := []).append)
    hub.troubles = [answer(503), answer(503, Retry_After="86400"), answer(502)]
    run("convert", TOY)
    assert waits == [0.01, 30, 0.03]


def test_redirects(hub):
    hub.troubles = [answer(302, Location=None)] * 40
    assert "redirects without end" in failure()
    with Hub() as other:
        address = f"{other.url}/UD_Toy-Sample/archive/refs/tags/r2.16.zip"
        hub.troubles = [answer(301, Location=address)]
        assert run("convert", TOY).data == TRAIN.read_bytes() and other.asked


@pytest.mark.parametrize("name", [TOY, "ud:fr"])
def test_a_host_that_has_no_treebanks_is_not_taken_for_a_misspelt_name(hub, name):
    hub.archives.clear()
    error = run("convert", name, status=1).err
    assert "answers 404" in error and "check HMMTAG_UD_URL" in error and "no such" not in error


def test_a_refusal_is_not_tried_again(hub):
    hub.troubles = [answer(403)]
    assert "answers 403" in failure() and len(hub.asked) == 1


def test_a_dead_proxy(hub, monkeypatch):
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    with socket.socket() as unused:  # Ours, and not listening.
        unused.bind(("127.0.0.1", 0))
        proxy = f"127.0.0.1:{unused.getsockname()[1]}"
        monkeypatch.setenv("http_proxy", f"http://me:secret@{proxy}")
        error = failure()
    assert f"the proxy http://{proxy}: Connection refused" in error and "check http_proxy" in error
    assert "secret" not in error and not hub.asked


@pytest.fixture
def secure_hub(empty_cache, monkeypatch):
    """With a certificate of its own, in `own.pem`."""
    request = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 1"
    request += " -subj /CN=hub -addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out own.pem"
    try:
        subprocess.run(request.split(), check=True, capture_output=True)
    except FileNotFoundError:
        pytest.skip("needs the program openssl, to make a certificate")
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain("own.pem", "key.pem")
    for name in ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE"):
        monkeypatch.delenv(name, raising=False)
    with Hub(context) as server:
        monkeypatch.setenv("HMMTAG_UD_URL", server.url)
        yield server


def test_certificates(secure_hub, monkeypatch):
    error = failure()
    assert "certificate verify failed" in error and "name their file in REQUESTS_CA_BUNDLE" in error
    for bundle in ("missing.pem", write("empty.pem", "no certificate")):
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(bundle))
        error = failure()
        assert f"REQUESTS_CA_BUNDLE names {bundle}" in error and "cache" not in error
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", "own.pem")
    assert run("convert", TOY).data == TRAIN.read_bytes()
