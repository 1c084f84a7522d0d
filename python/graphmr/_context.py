"""Where work runs, and how a call into the library is made, interrupted and failed."""

import ctypes
import os
import re
import threading
import weakref
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, NoReturn

from . import _library as c
from ._errors import Reworder, failure, in_python, warn
from ._library import library


class Handle:
    """Something that the library made. It is freed when nothing refers to this."""

    def __init__(self, free: Callable[[Any], None]) -> None:
        self._as_parameter_ = ctypes.c_void_p()
        weakref.finalize(self, free, self._as_parameter_).atexit = False

    def __reduce__(self) -> NoReturn:
        raise TypeError(
            "a Graph or a Context cannot be pickled; pass the data, or a .gmr file of it"
        )

    @property
    def place(self) -> Any:
        return ctypes.byref(self._as_parameter_)


def _bytes_in(size: int | str) -> int:
    if not isinstance(size, str):
        return size
    found = re.fullmatch(r"(\d+(?:\.\d+)?) *(?:([KMGT])i?)?B?", size.strip(), re.IGNORECASE)
    if not found:
        raise ValueError(f'memory_limit is bytes, or a size such as "64M", not {size!r}')
    return int(float(found[1]) * 1024 ** " KMGT".index((found[2] or " ").upper()))


class Context:
    """Where and how work runs. The graph last used stays staged on the device.

    `device` is "auto", "cpu", "cuda" or "cuda:N". "auto" wakes a GPU for work that would take the
    CPU `gpu_threshold` seconds. `threads` and `memory_limit` (bytes, or such as "64M") are 0 for
    all there is. `verify` checks each answer against a serial algorithm, and `stats` records each
    round in the report. State is saved in the folder `checkpoint` every `checkpoint_interval`
    seconds, and a job resumes from there. Threads that share a context take turns.

    `opens_while_reading` opens the GPU beside the first reading of a file, if the GPU is named or
    the file is large. A named GPU that cannot be opened may then fail the first job and not this
    call, and a process that is forked after the reading cannot use the GPU.
    """

    def __init__(
        self,
        device: str = "auto",
        *,
        threads: int = 0,
        shuffle: Literal["auto", "sort"] = "auto",
        memory_limit: int | str = 0,
        gpu_threshold: float = 0.4,
        verify: bool = False,
        stats: bool = False,
        checkpoint: str | os.PathLike[str] | None = None,
        checkpoint_interval: float = 60,
        opens_while_reading: bool = False,
    ) -> None:
        notes: list[bytes] = []
        self._notes = notes
        self._lock = threading.Lock()
        self._wanted = ctypes.c_bool(True)
        self._handle = Handle(library.gmr_context_free)
        self._options = c.context_options(
            device=c.text(device),
            threads=c.bounded("threads", threads, 0, 31),
            shuffle={"auto": 0, "sort": 1}.get(shuffle, -1),
            memory_limit=c.bounded("memory_limit", _bytes_in(memory_limit), 0, 64),
            gpu_threshold=gpu_threshold,
            verify=verify,
            stats=stats,
            checkpoint=None if checkpoint is None else c.path(checkpoint),
            checkpoint_interval=checkpoint_interval,
            progress=ctypes.cast(library.gmr_continue_while, ctypes.c_void_p),
            warning=c.WarningCallback(lambda _, message: notes.append(message)),
            user=ctypes.addressof(self._wanted),
            opens_while_reading=opens_while_reading,
        )
        if status := library.gmr_context_create(ctypes.byref(self._options), self._handle.place):
            raise failure(status)

    def _call(
        self, function: Any, *arguments: Any, reword: Reworder = in_python, quiet_about: str = ""
    ) -> None:
        """The work runs on a thread of its own, so that this one can hear Ctrl-C and cancel it.

        Doubts about the file `quiet_about` are not passed on.
        """
        failures: list[Exception] = []
        done = threading.Event()

        def work() -> None:
            try:
                if status := function(self._handle, *arguments):
                    failures.append(failure(status, reword))
            except Exception as error:
                failures.append(error)
            finally:
                done.set()

        with self._lock:
            self._wanted.value = True
            self._notes.clear()
            threading.Thread(target=work, daemon=True).start()
            try:
                # A signal may be delivered to one of the library's threads.
                while not done.wait(0.1):
                    pass
            finally:
                self._wanted.value = False
                done.wait()
            notes = list(self._notes)
        for note in notes:
            if not (quiet_about and note.startswith(c.path(quiet_about))):
                warn(reword(note.decode(errors="replace")))
        if failures:
            raise failures[0]


_defaults = threading.local()


def chosen(context: Context | None) -> Context:
    """The context that is given, or else this thread's own."""
    if context is None and getattr(_defaults, "process", None) != os.getpid():
        _defaults.context, _defaults.process = Context(), os.getpid()
    return context or _defaults.context


@dataclass(frozen=True)
class Device:
    """`description` says what it is, or why it cannot be used."""

    name: str
    description: str
    memory: int
    usable: bool


def devices() -> list[Device]:
    """The CPU, and then each GPU or why there is none. This starts the CUDA runtime."""
    found: list[Device] = []
    info = c.DeviceInfo()
    while library.gmr_device_describe(len(found), ctypes.byref(info)):
        description = info.description.decode(errors="replace")
        found.append(Device(info.name.decode(), description, info.memory, info.usable))
    return found
