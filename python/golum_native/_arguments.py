"""Python values as the command's words. What is only in memory is written to a file first."""

from __future__ import annotations

import copy
import functools
import json
import os
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Protocol, Union

from ._process import InputError


class BilbyResult(Protocol):
    def save_to_file(self, *args: Any, **kwargs: Any) -> Any: ...


Location = Union[str, "os.PathLike[str]"]
#: A path, a result of `infer`, a `bilby.result.Result`, or the keys of an event file.
Event = Union[Location, BilbyResult, Mapping[str, Any]]
Flag = Union[None, bool, float, Location, Iterable[Any]]

#: These are given once for each value. Any other list has commas.
_REPEATED = {"add", "against", "set", "noise_curve", "scheduler_option"}
_EVENT_LISTS = {"add", "against"}


@functools.cache
def _scratch() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="golum-")


def new_folder() -> Path:
    """It is removed when Python ends."""
    return Path(tempfile.mkdtemp(dir=_scratch().name))


def _plain(value: Any) -> Any:
    """For JSON, which is also YAML. A name of a file counts from the working directory."""
    if hasattr(value, "save_to_file") or isinstance(value, os.PathLike):
        return os.path.abspath(event_word(value))
    if isinstance(value, Mapping):
        return {key: own if key in ("name", "label") else _plain(own) for key, own in value.items()}
    if isinstance(value, str):
        return os.path.abspath(value) if os.path.exists(value) else value
    if hasattr(value, "tolist"):
        return value.tolist()
    return [_plain(own) for own in value] if isinstance(value, (list, tuple)) else value


def event_word(event: Event) -> str:
    if isinstance(event, (str, os.PathLike)):
        path = os.fspath(event)
        return f"./{path}" if path.startswith("-") else path
    if isinstance(event, Mapping):
        file = new_folder() / "event.yaml"
        file.write_text(json.dumps(_plain(event), indent=1))
        return str(file)
    if not hasattr(event, "save_to_file"):
        raise InputError(f"expected a path, a bilby result or a dict for an event, received {type(event).__name__}")
    folder = new_folder()
    copy.copy(event).save_to_file(filename=str(folder / "result.json"), outdir=str(folder), extension="json")
    return str(folder / "result.json")


def _prior_file(prior: Mapping[str, Any]) -> str:
    """From strings, numbers or bilby's priors, whose repr is what a .prior file holds."""
    file = new_folder() / "given.prior"
    file.write_text("".join(f"{name} = {own}\n" for name, own in prior.items()))
    return str(file)


def flag_words(flags: Mapping[str, Flag]) -> list[str]:
    words = []
    for name, value in flags.items():
        flag = name.replace("_", "-")
        if value is None:
            continue
        if isinstance(value, bool):
            words.append(f"--{flag}" if value else f"--no-{flag}")
            continue
        if name == "prior" and isinstance(value, Mapping):
            values = [_prior_file(value)]
        elif isinstance(value, os.PathLike):
            values = [os.fspath(value)]
        elif isinstance(value, Mapping):
            values = [f"{key}={own}" for key, own in value.items()]
        elif isinstance(value, Iterable) and not isinstance(value, str):
            values = [event_word(own) if name in _EVENT_LISTS else str(own) for own in value]
        else:
            values = [str(value)]
        words += [f"--{flag}={own}" for own in (values if name in _REPEATED else [",".join(values)])]
    return words
