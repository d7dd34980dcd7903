"""Getting a catalogue instance's file: from the cache, a mirror or its repository, always with the right checksum."""

import hashlib
import os
import tempfile
import time
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote, urlparse

from ..errors import InputError
from ..folders import cache_folder
from ..formats.writing.files import write_whole
from ..model.limits import MAX_FILE_BYTES
from ..notes import note
from .built_in import built_in
from .collections import COLLECTIONS, FJSPLIB
from .manifest import Entry

SOURCE = "https://raw.githubusercontent.com"
_SILENCE_SECONDS = 4
_TOTAL_SECONDS = 60
_PAUSES = (0.5, 1.0, 2.0, 4.0)


def cached_path(entry: Entry) -> Path:
    return cache_folder() / entry.collection / COLLECTIONS[entry.collection].commit[:7] / entry.path


class _Origin(NamedTuple):
    folder: str
    """Or URL. The entry's path lies below it."""
    advice: str


def _origin_of(entry: Entry) -> _Origin:
    repository, commit = COLLECTIONS[entry.collection].repository, COLLECTIONS[entry.collection].commit
    public, home = f"{SOURCE}/{repository}/{commit}", f"(github.com/{repository}, commit {commit[:7]})"
    if entry.collection == FJSPLIB:
        advice = f"FJSP_BENCH_MIRROR to a folder or URL with a copy of FJSPLib's flexible-jobshop folder {home}"
        return _Origin((os.environ.get("FJSP_BENCH_MIRROR") or f"{public}/flexible-jobshop").rstrip("/"), advice)
    mirror = os.environ.get("FJSP_BENCH_COLLECTIONS_MIRROR")
    advice = f"FJSP_BENCH_COLLECTIONS_MIRROR to a folder or URL with a copy of the files under {repository}/ {home}"
    return _Origin(f"{mirror.rstrip('/')}/{repository}" if mirror else public, advice)


def fetch(entry: Entry, *, must_cache: bool = False) -> bytes:
    """The instance's file. Downloads are cached; a mirror folder is copied only for `must_cache`."""
    cached = cached_path(entry)
    if os.path.isfile(cached) and _is_intact(content := cached.read_bytes(), entry):
        return content
    source, advice = _origin_of(entry)
    is_remote = source.lower().startswith(("http://", "https://"))
    try:
        content = _download(entry, source) if is_remote else _read_mirror(entry, source)
    except (OSError, ValueError) as error:
        raise InputError(
            f"could not get {entry.name} from {source}/{entry.path}: {_reason(error)}.\n"
            f"Set {advice}, or give the path of an instance file.\n"
            f"These work offline: {', '.join(built_in())}."
        ) from None
    if is_remote or must_cache:
        try:
            write_whole(cached, content)
        except InputError as error:
            if must_cache:
                raise
            note(f"{entry.name} is not cached: {error}")
    return content


def _is_intact(content: bytes, entry: Entry) -> bool:
    return hashlib.sha256(content).hexdigest() == entry.sha256


def _read_mirror(entry: Entry, mirror: str) -> bytes:
    if mirror.startswith("file:"):
        from urllib.request import url2pathname

        mirror = url2pathname(urlparse(mirror).path)
    content = (Path(mirror).expanduser() / entry.path).read_bytes()
    # Git on Windows rewrites line ends when it checks the mirror out.
    for candidate in (content, content.replace(b"\r\n", b"\n")):
        if _is_intact(candidate, entry):
            return candidate
    raise ValueError("its checksum is wrong")


def _download(entry: Entry, source: str) -> bytes:
    import pooch
    import requests

    def bounded_download(url: str, target: str, _: object) -> None:
        # pooch's own downloader would follow a reply of any size for any time.
        deadline = time.monotonic() + _TOTAL_SECONDS
        with requests.get(url, stream=True, timeout=_SILENCE_SECONDS) as reply, open(target, "wb") as file:
            reply.raise_for_status()
            reply.raw.enforce_content_length = True  # Not the default before urllib3 2.
            for chunk in reply.iter_content(1024):
                file.write(chunk)
                if file.tell() > MAX_FILE_BYTES or time.monotonic() > deadline:
                    raise ValueError("the reply does not end")

    pooch.get_logger().setLevel("WARNING")
    with tempfile.TemporaryDirectory() as folder:
        url = f"{source}/{quote(entry.path)}"
        for attempt in count():
            try:
                path = pooch.retrieve(url, f"sha256:{entry.sha256}", path=folder, downloader=bounded_download)
                break
            except requests.RequestException as error:
                if attempt == len(_PAUSES) or (pause := _pause_after(error, _PAUSES[attempt])) is None:
                    raise
                note(f"{entry.name}: {_reason(error)}; trying again in {pause:.3g} s")
                time.sleep(pause)
        return Path(path).read_bytes()


def _pause_after(error: Any, usual: float) -> float | None:
    """The seconds until another try; None for a fault that will not pass, such as being offline."""
    import requests
    from urllib3 import exceptions, util

    if error.response is None:
        broke_off = (exceptions.ProtocolError, exceptions.ReadTimeoutError)
        return usual if error.args and isinstance(error.args[0], broke_off) else None
    status = error.response.status_code
    if status != requests.codes.too_many_requests and status < 500:
        return None
    try:
        asked = float(util.Retry().parse_retry_after(error.response.headers.get("Retry-After", "0")))
    except exceptions.InvalidHeader:
        return usual
    if asked > _TOTAL_SECONDS:
        raise ValueError(f"the server ({status}) asks to wait {asked:.0f} s")
    return max(asked, usual)


def _reason(error: Exception) -> str:
    kind = type(error).__name__
    if "SHA256" in str(error):
        return "the reply's checksum is wrong"
    if "Timeout" in kind:
        return "no answer"
    reasons = {
        "ConnectionError": "no connection",
        "ProxyError": "no connection through the proxy",
        "ChunkedEncodingError": "the reply was cut off",
    }
    return reasons.get(kind) or getattr(error, "strerror", None) or str(error)
