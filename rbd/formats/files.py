"""The one place where files are read and written."""

import codecs
import contextlib
import os
import secrets
import shutil
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import TypeAlias

from rbd.model.errors import InputError, did_you_mean, listed, printable, quoted

PathLike: TypeAlias = str | os.PathLike[str]

_MARKS = [(codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32")]
_MARKS += [(codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16")]


def shown(path: PathLike) -> str:
    return printable(os.fspath(path))


def read_bytes(path: PathLike) -> bytes:
    file = Path(path)
    try:
        return file.read_bytes()
    except FileNotFoundError:
        beside = os.listdir(file.parent) if os.access(file.parent, os.R_OK) else []
        raise InputError(
            f"{shown(path)}: there is no such file.{did_you_mean(file.name, beside)} Check the path."
        ) from None
    except (OSError, ValueError) as error:
        raise InputError(f"{shown(path)}: it cannot be read ({_reason(error)}). Give a model file.") from None


def decode(data: bytes, path: PathLike) -> str:
    """UTF-8, or what a byte-order mark declares. Every kind of line end becomes a newline."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{shown(path)}:{line}: the text is not UTF-8. Save the file as UTF-8.") from None
    if "\0" in text:
        raise InputError(f"{shown(path)}: it is not UTF-8 text. Give a model file, saved as UTF-8.")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def write_whole(path: PathLike, content: str | bytes) -> None:
    """Writes all of it or nothing: a file that was there stays until the new one is complete."""
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    try:
        if Path(path).exists() and not Path(path).is_file():  # a device or a pipe is not replaced
            Path(path).write_bytes(data)
            return
        target = Path(os.path.realpath(path))
        draft = target.with_name(f".{secrets.token_hex(8)}.tmp")
        try:
            draft.write_bytes(data)
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except (OSError, ValueError) as error:
        raise InputError(
            f"{shown(path)}: it cannot be written ({_reason(error)}). Give a file in a folder that you can write to."
        ) from None


def write_all(path: PathLike, content: str, pictures: Mapping[Path, bytes]) -> None:
    """A file and the pictures that it refers to. The file comes last, so that it never lacks them."""
    if not Path(path).parent.is_dir() or Path(path).is_dir():
        write_whole(path, content)  # fails, with the reason
    for picture, data in pictures.items():
        with contextlib.suppress(OSError):
            picture.parent.mkdir(exist_ok=True)
        write_whole(picture, data)
    write_whole(path, content)


def protect_inputs(output: PathLike | None, inputs: Iterable[PathLike]) -> None:
    if output is None or not os.path.exists(output):
        return
    if any(os.path.exists(path) and os.path.samefile(output, path) for path in inputs):
        raise InputError(f"{shown(output)}: this is the model's own file, and would be lost. Write to another.")


def choose_format(path: PathLike | None, format: str | None, by_suffix: dict[str, str], default: str) -> str:
    """The format that is named, else the one that the file's suffix stands for."""
    known: Collection[str] = dict.fromkeys(by_suffix.values())
    if format is not None:
        if format.lower() not in known:
            raise InputError(
                f"There is no format {quoted(format)}.{did_you_mean(format, known)} "
                f"The formats are {listed(list(known), most=20)}."
            )
        return format.lower()
    if path is None:
        return default
    if Path(path).suffix.lower() not in by_suffix:
        raise InputError(f"{shown(path)}: its suffix names no format. Use one of {listed(list(by_suffix), most=20)}.")
    return by_suffix[Path(path).suffix.lower()]


def _reason(error: Exception) -> str:
    return (getattr(error, "strerror", None) or str(error)).lower()
