"""The one layer through which a store's bytes pass: a folder, or any fsspec URL such as ``s3://``."""

import contextlib
import errno
import os
import socket
import time
import uuid
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

from sweeps._errors import NoRoomError, StoreError

PARTIAL = "qsweep/partial"
CLAIM = "qsweep/claim"

# Whether a writer on another machine is alive cannot be asked, but no write of one file takes this many seconds.
_ABANDONED_SECONDS = 3600
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class Files(ABC):
    """Whole files under `path`, named by keys with forward slashes. Every write is all or nothing."""

    path: str

    @abstractmethod
    def read(self, key: str) -> bytes | None:
        """The file's content, or None if there is no such file."""

    @abstractmethod
    def write(self, key: str, data: bytes) -> None:
        """Create or replace a file."""

    @abstractmethod
    def create(self, key: str, data: bytes) -> bool:
        """Create a file; False if somebody else has."""

    @abstractmethod
    def delete(self, key: str) -> None:
        """Remove a file if it exists."""

    @abstractmethod
    def names(self, folder: str) -> list[str]:
        """The entries of a folder; none if it does not exist."""

    @abstractmethod
    def is_vacant(self) -> bool:
        """Whether `path` holds nothing but what a killed creation of a store may have left."""

    def read_many(self, keys: Sequence[str]) -> list[bytes | None]:
        """`read` for each key."""
        return [self.read(key) for key in keys]

    @abstractmethod
    def remove_abandoned(self) -> None:
        """Remove the partial files of killed writers, and none that is still being written."""


class _Folder(Files):
    def __init__(self, path: str) -> None:
        self.path = os.path.abspath(os.path.expanduser(path))

    def read(self, key: str) -> bytes | None:
        try:
            with open(f"{self.path}/{key}", "rb", buffering=0) as file:
                return file.readall()
        except (FileNotFoundError, NotADirectoryError):
            return None

    def write(self, key: str, data: bytes) -> None:
        self._put(key, data, exclusive=False)

    def create(self, key: str, data: bytes) -> bool:
        try:
            self._put(key, data, exclusive=True)
        except FileExistsError:
            return False
        return True

    def _put(self, key: str, data: bytes, exclusive: bool) -> None:
        target = f"{self.path}/{key}"
        partial = f"{self.path}/{PARTIAL}/{socket.gethostname()}@{os.getpid()}@{uuid.uuid4().hex}.partial"
        try:
            for path in (target, partial):
                if not os.path.isdir(folder := os.path.dirname(path)):
                    os.makedirs(folder, exist_ok=True)
            with open(partial, "wb") as file:
                file.write(data)
                if exclusive:  # only plans are written so, and a plan cannot be computed again
                    file.flush()
                    os.fsync(file.fileno())
            (_link if exclusive else os.replace)(partial, target)
        except OSError as error:
            if error.errno in _NO_ROOM:
                raise NoRoomError(f"{self.path}: the disk or the quota is full ({error.strerror})") from None
            raise OSError(error.errno, error.strerror, target) from None
        finally:
            with contextlib.suppress(OSError):
                os.unlink(partial)

    def remove_abandoned(self) -> None:
        for name in self.names(PARTIAL):
            with contextlib.suppress(FileNotFoundError):
                age = time.time() - os.path.getmtime(f"{self.path}/{PARTIAL}/{name}")
                if age > _ABANDONED_SECONDS or not _may_be_written(name):
                    self.delete(f"{PARTIAL}/{name}")

    def delete(self, key: str) -> None:
        with contextlib.suppress(FileNotFoundError):
            os.unlink(f"{self.path}/{key}")

    def names(self, folder: str) -> list[str]:
        try:
            return os.listdir(f"{self.path}/{folder}")
        except (FileNotFoundError, NotADirectoryError):
            return []

    def is_vacant(self) -> bool:
        if not os.path.isdir(self.path):
            return not os.path.lexists(self.path)
        return (
            set(self.names("")) <= {"qsweep"}
            and not os.path.isfile(f"{self.path}/qsweep")
            and set(self.names("qsweep")) <= {"plans", "partial", "claim"}
            and not self.names("qsweep/plans")
            and all(name.endswith(".partial") for name in self.names(PARTIAL))
        )


def _may_be_written(partial: str) -> bool:
    """Whether the process that a partial file is named after may be alive."""
    import psutil

    match partial.split("@"):
        case [host, _, _] if host != socket.gethostname():
            return True
        case [_, pid, _] if pid.isdecimal():
            with contextlib.suppress(psutil.NoSuchProcess):
                return bool(psutil.Process(int(pid)).status() != psutil.STATUS_ZOMBIE)
    return False


def _link(partial: str, target: str) -> None:
    try:
        os.link(partial, target)
    except OSError:  # the target exists, or the file system has no hard links
        if os.path.exists(target):
            raise FileExistsError(17, "File exists") from None
        os.replace(partial, target)


class _Objects(Files):
    def __init__(self, url: str) -> None:
        import fsspec

        self.path = url.rstrip("/")
        try:
            self._fs, self._root = fsspec.core.url_to_fs(self.path, use_listings_cache=False)
        except (ImportError, ValueError) as error:
            if url.startswith("s3://") and isinstance(error, ImportError):
                raise StoreError(f"{url}: S3 needs qsweep's extra s3; install it with `pip install s3fs`") from error
            raise StoreError(f"{url}: cannot use this kind of address: {error}") from error

    def __reduce__(self) -> tuple[Any, ...]:
        return _Objects, (self.path,)  # each process finds its own credentials; none travel

    def read(self, key: str) -> bytes | None:
        try:
            return bytes(self._fs.cat_file(f"{self._root}/{key}"))
        except FileNotFoundError:
            return None

    def read_many(self, keys: Sequence[str]) -> list[bytes | None]:
        paths = [f"{self._root}/{key}" for key in keys]
        ends = [None] * len(paths)
        found = self._fs.cat_ranges(paths, ends, ends, on_error="return") if paths else []
        return [self.read(key) if isinstance(data, Exception) else data for key, data in zip(keys, found, strict=True)]

    def write(self, key: str, data: bytes) -> None:
        self._fs.pipe_file(f"{self._root}/{key}", data)

    def create(self, key: str, data: bytes) -> bool:
        try:
            self._fs.pipe_file(f"{self._root}/{key}", data, mode="create")
        except FileExistsError:
            return False
        return True

    def delete(self, key: str) -> None:
        with contextlib.suppress(FileNotFoundError):
            self._fs.rm_file(f"{self._root}/{key}")

    def names(self, folder: str) -> list[str]:
        try:
            entries = self._fs.ls(f"{self._root}/{folder}".rstrip("/"), detail=False)
        except FileNotFoundError:
            return []
        return [entry.rstrip("/").rpartition("/")[2] for entry in entries]

    def is_vacant(self) -> bool:
        return not self.names("")

    def remove_abandoned(self) -> None:
        """An object appears whole, so there are none."""


def files_at(path: str | os.PathLike[str]) -> Files:
    """The files under a local path or a URL."""
    location = os.fspath(path).removeprefix("file://")
    return _Objects(location) if "://" in location else _Folder(location)
