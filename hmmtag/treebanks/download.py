"""Downloads one file, with a clear error for each way in which that can fail."""

import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from hmmtag.errors import InputError

Advance = Callable[[int, int | None], None]  # Takes the bytes so far, and in all if that is known.

SECONDS_OF_SILENCE = 30
WAITS = (0.5, 2, 6)  # In seconds, before each further try.
_LONGEST_WAIT = 30  # That a server may ask for.
_PASSING_STATUSES = (408, 429, 500, 502, 503, 504)
_CHUNK_BYTES = 1 << 16
_CA_VARIABLES = "REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE"  # In the order in which Requests reads them.


class NotFound(InputError):
    """The server answers that it has no such file."""


class _Passing(InputError):
    """A failure that another try may not meet."""

    asked_wait = 0


def download(url: str, draft: Path, advance: Advance = lambda done, total: None) -> None:
    """A failure may leave part of the file. One to write it is an `OSError`."""
    for wait in (*WAITS, None):
        try:
            return _try_once(url, draft, advance)
        except _Passing as error:
            if wait is None:
                problem = f"{error.problem}, on the last of {len(WAITS) + 1} tries"
                raise InputError(problem, error.remedy) from None
            time.sleep(max(wait, min(error.asked_wait, _LONGEST_WAIT)))
    return None


def is_missing(url: str) -> bool:
    """Whether the server says that it has no such file."""
    try:
        _response(url).close()
    except InputError as error:
        return isinstance(error, NotFound)
    return False


def _try_once(url: str, draft: Path, advance: Advance) -> None:
    import requests

    with _response(url) as response, draft.open("wb") as file:
        length = response.headers.get("Content-Length", "")
        total = int(length) if length.isdecimal() else None
        try:
            for chunk in response.iter_content(_CHUNK_BYTES):
                file.write(chunk)
                advance(min(file.tell(), total or file.tell()), total or None)
        except requests.RequestException as error:
            what = "stalled" if isinstance(_first_cause(error), TimeoutError) else "was cut short"
            problem = f"the download of {without_password(url)} {what}"
            raise _Passing(problem, "run this again") from None


def _response(url: str) -> Any:
    """A successful one, whose content is still to be read."""
    import requests

    try:
        response = requests.get(url, stream=True, timeout=SECONDS_OF_SILENCE)
    except (OSError, ValueError) as error:  # All of Requests' own errors are among these.
        raise _explained(error, url) from None
    if response.ok:
        return response

    response.close()
    problem = f"{without_password(response.url)} answers {response.status_code} {response.reason}"
    if response.status_code in _PASSING_STATUSES:
        passing = _Passing(problem, "run this again later")
        asked = response.headers.get("Retry-After", "")
        passing.asked_wait = int(asked) if asked.isdecimal() else 0
        raise passing
    if response.status_code == 407:
        raise InputError(problem, f"give the proxy's name and password in {_proxy_variable(url)}")
    kind = NotFound if response.status_code == 404 else InputError
    raise kind(problem, "check the address, and that you may use it")


def _explained(error: Exception, url: str) -> InputError:
    from requests import exceptions, utils

    place, cause = without_password(url), _first_cause(error)
    reason = getattr(cause, "strerror", None) or str(cause)
    if isinstance(error, exceptions.ProxyError | exceptions.InvalidProxyURL):
        proxy = without_password(utils.select_proxy(url, utils.get_environ_proxies(url)) or "")
        remedy = f"check {_proxy_variable(url)}, or unset it"
        return InputError(f"cannot use the proxy {proxy}: {reason}", remedy)

    bundle = next((name for name in _CA_VARIABLES if os.environ.get(name)), None)
    is_ours = isinstance(error, exceptions.RequestException | ValueError)
    # A bundle of certificates that is not there raises a plain OSError.
    if isinstance(error, exceptions.SSLError) or not is_ours:
        remedy = (
            f"if your network has certificates of its own, name their file in {_CA_VARIABLES[0]}"
        )
        if bundle:
            remedy = f"{bundle} names {os.environ[bundle]}: correct it, or unset it"
        return InputError(f"cannot connect securely to {place}: {reason}", remedy)

    if isinstance(error, exceptions.TooManyRedirects):
        return InputError(f"{place} redirects without end", "check the address")
    if isinstance(error, ValueError):  # Among them Requests' errors for a malformed address.
        return InputError(f"{place} is not a web address", "it should begin with https://")
    if isinstance(cause, TimeoutError):
        problem = f"{place} gave no answer for {SECONDS_OF_SILENCE} seconds"
        return _Passing(problem, "check the network; then run this again")
    was_dropped = isinstance(cause, ConnectionResetError | ConnectionAbortedError | BrokenPipeError)
    kind = _Passing if was_dropped else InputError
    return kind(f"cannot download {place}: {reason}", "check the network; then run this again")


def _proxy_variable(url: str) -> str:
    names = [f"{scheme}_proxy" for scheme in (url.partition(":")[0].lower(), "all")]
    spellings = (x for name in names for x in (name, name.upper()))
    return next((name for name in spellings if os.environ.get(name)), "the proxy's settings")


def without_password(url: str) -> str:
    scheme, slashes, rest = url.partition("//") if "//" in url else ("", "", url)
    host, slash, path = rest.partition("/")
    return scheme + slashes + host.rpartition("@")[2] + slash + path


def _first_cause(error: BaseException) -> BaseException:
    while (earlier := error.__cause__ or error.__context__) is not None:
        error = earlier
    return error
