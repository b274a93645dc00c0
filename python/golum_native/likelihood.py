"""GOLUM's likelihood of the lensing parameters, for bilby's samplers. Only this module needs bilby to be imported."""

from __future__ import annotations

import json
import os
import struct
import subprocess
import warnings
import weakref
from collections.abc import Mapping
from typing import Any

import bilby

from ._arguments import Event, Flag, event_word, flag_words
from ._process import GolumError, GolumWarning, error_of, start

_POINT, _ANSWER = struct.Struct("3d"), struct.Struct("d")


def _end(child: subprocess.Popen[bytes], owner: int) -> None:
    if os.getpid() == owner:
        child.kill()
        child.communicate()


class PairLikelihood(bilby.Likelihood):
    """The later event's likelihood, averaged over `samples` of the earlier event's posterior.

    Its parameters are `relative_magnification`, `delta_t` and `delta_n`; with `parameters="observed"`, the later image's
    `luminosity_distance`, `geocent_time` and `n_phase`. The table lives in a process of its own, and each worker of a
    sampler's pool makes the same one again.
    """

    def __init__(self, a: Event, b: Event, samples: int = 2000, **flags: Flag) -> None:
        self._words = ["likelihood", event_word(a), event_word(b), *flag_words({**flags, "samples": samples})]
        self._child: subprocess.Popen[bytes] | None = None
        found = self._start()
        super().__init__()
        self._names: list[str] = found["parameters"]
        # An older bilby keeps the point here, and leaves it to us to make the dictionary.
        if vars(self).get("parameters", {}) is None:
            self.parameters = dict.fromkeys(self._names)
        self._noise: float = found["log_noise_evidence"]
        #: The range of `delta_t`, or of `geocent_time`, that the table holds.
        self.window: tuple[float, float] = tuple(found["window"])
        self.doubts: list[dict[str, str]] = found["doubts"]
        for doubt in self.doubts:
            warnings.warn(f"Doubt: {doubt['message']}", GolumWarning, stacklevel=2)

    def _start(self) -> dict[str, Any]:
        self._child = child = start(self._words, subprocess.PIPE, subprocess.PIPE)
        self._owner = os.getpid()
        self._close = weakref.finalize(self, _end, child, self._owner)
        assert child.stdout is not None
        try:
            line = child.stdout.readline()
        except BaseException:
            self.close()
            raise
        if not line:
            raise self._failure(child)
        return json.loads(line)

    def _failure(self, child: subprocess.Popen[bytes]) -> GolumError:
        self._child = None
        self._close.detach()
        messages = child.communicate()[1].decode(errors="replace").splitlines()
        return error_of(child.returncode, messages)

    def close(self) -> None:
        """Frees the table now. A later call makes it again."""
        if self._child is not None:
            self._child = None
            self._close()

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_child": None, "_close": None}

    def log_likelihood_ratio(self, parameters: Mapping[str, float] | None = None) -> float:
        given = self.parameters if parameters is None else parameters
        point = _POINT.pack(*(given[name] for name in self._names))
        if self._child is None or self._owner != os.getpid():
            self._start()
        child = self._child
        assert child is not None and child.stdin is not None and child.stdout is not None
        try:
            os.write(child.stdin.fileno(), point)
            answer = child.stdout.read(_ANSWER.size)
        except BrokenPipeError:
            answer = b""
        except BaseException:
            # An answer that is left unread would pass for the next point's.
            self.close()
            raise
        if len(answer) < _ANSWER.size:
            raise self._failure(child)
        return _ANSWER.unpack(answer)[0]

    def noise_log_likelihood(self) -> float:
        return self._noise

    def log_likelihood(self, parameters: Mapping[str, float] | None = None) -> float:
        return self.log_likelihood_ratio(parameters) + self._noise
