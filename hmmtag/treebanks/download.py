"""Downloads one file, with a clear error for each way in which that can fail."""

from collections.abc import Callable
from pathlib import Path

from hmmtag.errors import InputError

Advance = Callable[[int, int | None], None]  # Takes the bytes so far, and in all if that is known.

_SECONDS_OF_SILENCE, _CHUNK_BYTES = 30, 1 << 16


class NotFound(InputError):
    """The server answers that it has no such file."""


class _Bar:
    """What Pooch asks of a progress bar."""

    def __init__(self, advance: Advance) -> None:
        self._advance, self._done, self.total = advance, 0, 0

    def update(self, size: int) -> None:
        self._done += size
        self._advance(min(self._done, self.total or self._done), self.total or None)

    def reset(self) -> None:
        self._advance = lambda done, total: None  # It would start again from nothing.

    def close(self) -> None:
        pass


def download(url: str, draft: Path, advance: Advance = lambda done, total: None) -> None:
    """A failure may leave part of the file. One to write it is an `OSError`."""
    import pooch
    import requests

    fetch = pooch.HTTPDownloader(_Bar(advance), _CHUNK_BYTES, timeout=_SECONDS_OF_SILENCE)
    place = _without_password(url)
    try:
        fetch(url, draft, None)
    except requests.HTTPError as error:
        answer = f"{error.response.status_code} {error.response.reason}"
        kind = NotFound if error.response.status_code == 404 else InputError
        raise kind(f"{place} answers {answer}", "run this again later") from None
    except (requests.exceptions.ChunkedEncodingError, requests.exceptions.ContentDecodingError):
        raise InputError(f"the download of {place} was cut short", "run this again") from None
    except ValueError:  # Among them Requests' errors for a malformed address.
        raise InputError(f"{place} is not a web address", "it should begin with https://") from None
    except requests.RequestException as error:
        remedy = "check the network, and any proxy in HTTPS_PROXY; then run this again"
        raise InputError(f"cannot download {place}: {_first_cause(error)}", remedy) from None


def _without_password(url: str) -> str:
    scheme, slashes, rest = url.partition("//")
    host, slash, path = rest.partition("/")
    return scheme + slashes + host.rpartition("@")[2] + slash + path


def _first_cause(error: BaseException) -> str:
    while (earlier := error.__cause__ or error.__context__) is not None:
        error = earlier
    return getattr(error, "strerror", None) or str(error)
