"""Tells whether gravitational-wave events are strongly lensed images of one source.

Each function is the `golum` command of its name. Further keywords are that command's flags, with underscores:
`target_ess=500` is `--target-ess 500`, and `odds=False` is `--no-odds`. Without `out`, a run goes to a folder that is
removed when Python ends.
"""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from ._arguments import Event, Flag, Location, event_word, flag_words, new_folder
from ._process import GolumError, GolumWarning, InputError, Progress, run
from ._result import Result

__all__ = [
    "GolumError",
    "GolumWarning",
    "InputError",
    "Result",
    "catalog",
    "check",
    "fetch",
    "infer",
    "joint",
    "multiplet",
    "odds",
    "pair",
    "report",
    "resubmit",
    "simulate",
    "status",
]


def _call(
    command: str, events: Iterable[Event], out: Location | None, progress: Progress, flags: dict[str, Flag]
) -> Result:
    summary = run([command, *map(event_word, events), *flag_words({**flags, "out": out})], progress)
    return Result(summary, None if out is None else Path(out).absolute(), command)


def _kept(out: Location | None, flags: dict[str, Flag]) -> Location:
    if out is None and flags.get("scheduler"):
        raise InputError("out: a cluster's jobs need a folder that outlasts this process")
    return new_folder() if out is None else out


def pair(a: Event, b: Event, *, out: Location | None = None, progress: Progress = True, **flags: Flag) -> Result:
    """Are two events lensed images of one source?"""
    return _call("pair", [a, b], _kept(out, flags), progress, flags)


def infer(*events: Event, out: Location | None = None, progress: Progress = True, **flags: Flag) -> Result:
    """Each event's posterior and evidence, from its strain. The result is ready for `pair`, or of many for `catalog`."""
    return _call("infer", events, _kept(out, flags), progress, flags)


def joint(*events: Event, out: Location | None = None, progress: Progress = True, **flags: Flag) -> Result:
    """Joint inference of two to four images, from strain alone."""
    return _call("joint", events, _kept(out, flags), progress, flags)


def multiplet(*events: Event, out: Location | None = None, progress: Progress = True, **flags: Flag) -> Result:
    """Are three or four events images of one source?"""
    return _call("multiplet", events, _kept(out, flags), progress, flags)


def catalog(*events: Event, out: Location | None = None, progress: Progress = True, **flags: Flag) -> Result:
    """Every pair of many events, or of folders of them. With the same `out`, it resumes."""
    return _call("catalog", events, _kept(out, flags), progress, flags)


def check(event: Event, *, progress: Progress = True, **flags: Flag) -> Result:
    """Shows that an event's data and settings are those of its posterior, or raises InputError with the cause."""
    return _call("check", [event], None, progress, flags)


def odds(*inputs: Event, out: Location | None = None, progress: Progress = True, **flags: Flag) -> Result:
    """The odds that a pair is lensed, from its finished run or its two events."""
    return _call("odds", inputs, out, progress, flags)


def simulate(
    file: Event | None = None, *, out: Location | None = None, progress: Progress = True, **flags: Flag
) -> Result:
    """Lensed and unlensed events in Gaussian noise. `file` has one source's parameters, and may be a dict."""
    return _call("simulate", [] if file is None else [file], _kept(out, flags), progress, flags)


def fetch(name: str | None = None, *, out: Location, progress: Progress = True, **flags: Flag) -> Result:
    """Downloads an event, or a whole `catalog`, from GWOSC."""
    return _call("fetch", [] if name is None else [name], out, progress, flags)


def report(folder: Location, *, progress: Progress = True, **flags: Flag) -> Result:
    """Makes the page, the figures and the sky maps of a finished run."""
    return Result(_call("report", [folder], None, progress, flags).summary, Path(folder).absolute(), "report")


def status(folder: Location) -> Result:
    """How the jobs on a cluster are going."""
    return _call("status", [folder], None, False, {})


def resubmit(folder: Location, **flags: Flag) -> Result:
    """Sends the shards that failed to the cluster again."""
    return _call("resubmit", [folder], None, False, flags)
