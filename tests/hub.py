"""A stand-in for GitHub, on loopback: it serves treebanks' archives."""

import io
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from tests.support import TEST, TRAIN, treebank


def archive(files, top="UD_Any-r2.16/"):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as packed:
        for name, content in files.items():
            packed.writestr(top + name, content)
    return data.getvalue()


def sample_files(licence="CC BY-SA 4.0"):
    return {
        "xx_toy-ud-train.conllu": TRAIN.read_bytes(),
        "xx_toy-ud-test.conllu": TEST.read_bytes(),
        "README.md": f"# Summary\n\nLicense: {licence}\nIncludes text: yes\n",
    }


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        hub = self.server
        hub.asked.append(self.path)
        hub.before_answering()
        name = self.path.removeprefix("/UD_").removesuffix("/archive/refs/tags/r2.16.zip")
        data = hub.archives.get(name, 404)
        if hub.troubles and hub.troubles.pop(0)(self):
            return
        if isinstance(data, int):
            self.send_error(data)
            return
        self.send_response(200)
        if hub.gives_length:
            self.send_header("Content-Length", str(len(data)))
        self.end_headers()
        self.wfile.write(data[: hub.cut_at])

    def log_message(self, *arguments):
        pass


class Hub(ThreadingHTTPServer):
    def __init__(self, tls=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self.server_port}"
        # Or the status of an error.
        self.archives = dict.fromkeys(["Toy-Sample", "English-EWT"], archive(sample_files()))
        self.troubles = []  # One for each of the next requests. It returns whether it has answered.
        self.asked, self.cut_at, self.gives_length = [], None, True
        self.before_answering = lambda: None
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def add_corpus(self, language):
        folder = treebank(language, "train").parent
        self.archives[folder.name[3:]] = archive({x.name: x.read_bytes() for x in folder.iterdir()})

    def __exit__(self, *error):
        self.shutdown()
        self.server_close()
