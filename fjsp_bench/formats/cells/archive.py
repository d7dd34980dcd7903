"""Zip archives, workbooks among them, opened within the limits."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from ...errors import InputError
from ...model import limits
from .source import Source

MAX_MEMBERS = 1000


@contextmanager
def reading_container(source: Source, what: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # A damaged file fails in as many ways as it has parts, and Rust's panics count too.
        raise source.error(f"not a readable {what}; is it truncated or encrypted? ({type(error).__name__})") from None


def open_archive(source: Source, unpacked_before: int = 0) -> zipfile.ZipFile:
    """zipfile yields no more than a member's declared size, so the declared sizes bind."""
    if source.content.count(b"PK\x01\x02") > 10 * MAX_MEMBERS:
        raise source.error(f"the archive is over the limit of {10 * MAX_MEMBERS:,} members")
    archive = zipfile.ZipFile(io.BytesIO(source.content))
    if unpacked_before + sum(member.file_size for member in archive.infolist()) > limits.MAX_UNPACKED_BYTES:
        raise source.error(f"it unpacks to more than the limit of {limits.MAX_UNPACKED_BYTES // 2**20} MiB")
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in archive.infolist()):
        raise source.error("it is packed by an unusual method, whose size cannot be limited; unpack it first")
    return archive


def unpacked(archive: zipfile.ZipFile, member: zipfile.ZipInfo | str) -> bytes:
    """Reading to the declared end also checks the CRC, so a member that goes on beyond it is found out."""
    member = archive.getinfo(member) if isinstance(member, str) else member
    with archive.open(member) as file:
        return file.read(member.file_size + 1)


def members_of(source: Source, archive: zipfile.ZipFile) -> list[Source]:
    files = [member for member in archive.infolist() if not member.is_dir() and is_content(member.filename)]
    if not 0 < len(files) <= MAX_MEMBERS or sum(member.file_size for member in files) > limits.MAX_FILE_BYTES:
        limit = f"from 1 to {MAX_MEMBERS:,} files, within the limit of {limits.MAX_FILE_BYTES // 2**20} MiB in all"
        raise source.error(f"an archive must hold {limit}")
    return [Source(f"{source.name}/{member.filename}", unpacked(archive, member), source.options) for member in files]


def is_content(path: str) -> bool:
    """Not what a file manager or an open spreadsheet leaves behind."""
    return not any(part.startswith((".", "__MACOSX", "~$")) or part == "Thumbs.db" for part in path.split("/"))
