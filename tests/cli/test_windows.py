"""What differs on Windows, as far as another system can stand in for it."""

import errno
import sys
from types import SimpleNamespace

import pytest

from hmmtag.cli import main, options
from hmmtag.cli import run as running
from hmmtag.files import drafts, is_closed_pipe
from hmmtag.views.page import Page
from tests.support import run, write


@pytest.fixture
def on_windows(monkeypatch):
    windows = SimpleNamespace(platform="win32", stdin=SimpleNamespace(isatty=lambda: True))
    return lambda module: monkeypatch.setattr(module, "sys", windows)


def test_a_closed_pipe_is_an_invalid_argument(on_windows, monkeypatch):
    def closed(*arguments):
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(Page, "json", closed)
    assert "cannot write" in run("treebanks", "--json", status=1).err
    on_windows(drafts)
    assert not run("treebanks", "--json").err
    assert not is_closed_pipe(OSError(errno.EINVAL, "Invalid argument", "a?.txt"))


def test_only_file_arguments_are_expanded(on_windows, monkeypatch):
    write("a.txt", "One\n"), write("b.txt", "Two\n")
    on_windows(options)
    assert run("convert", "*.txt", "--to", "tokens").out == "One\nTwo\n"

    given = {}
    monkeypatch.setattr(main, "main", lambda **settings: given.update(settings))
    monkeypatch.setattr(main, "_tune_the_process", list)
    monkeypatch.setattr(main, "_exit_cleanly_on_signals", list)
    monkeypatch.setattr(
        main, "sys", SimpleNamespace(**dict.fromkeys(("stdin", "stdout", "stderr"), sys))
    )
    main.run()
    assert given["windows_expand_args"] is False


def test_input_ends_with_ctrl_z(on_windows):
    on_windows(running)
    assert "Ctrl-Z" in run("convert", "-o", "out.txt", input=b"One\n").err
