"""What a command gives back."""

from __future__ import annotations

import functools
import html
import importlib
import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

from ._process import GolumError

if TYPE_CHECKING:
    import bilby
    import pandas


def _optional(name: str) -> ModuleType:
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        if error.name != name:
            raise
        raise ModuleNotFoundError(f"this needs {name}, which is optional: pip install {name}", name=name) from None


class Result(Mapping[str, Any]):
    """A command's summary, by the keys that --json prints. It also stands for its folder, as an event or a path."""

    def __init__(self, summary: dict[str, Any], folder: Path | None, command: str) -> None:
        self._command = command
        self.summary = summary
        #: Where its files are, if it wrote any.
        self.folder = folder

    def __getitem__(self, key: str) -> Any:
        return self.summary[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self.summary)

    def __len__(self) -> int:
        return len(self.summary)

    def __fspath__(self) -> str:
        return str(self._file(""))

    def _file(self, name: str) -> Path:
        if self.folder is None or not (self.folder / name).exists():
            raise GolumError(f"this result of {self._command} has no {name or 'folder'}")
        return self.folder / name

    @functools.cached_property
    def samples(self) -> pandas.DataFrame:
        """The equally weighted posterior. It needs pandas."""
        return _optional("pandas").DataFrame(json.loads(self._file("result.json").read_text())["posterior"]["content"])

    @functools.cached_property
    def pairs(self) -> pandas.DataFrame:
        """A catalogue's table. It needs pandas."""
        return _optional("pandas").read_csv(self._file("pairs.csv"), converters={"event_1": str, "event_2": str})

    def to_bilby(self) -> bilby.result.Result:
        return _optional("bilby").read_in_result(str(self._file("result.json")))

    def __repr__(self) -> str:
        lines = [f"golum {self._command} {', '.join(map(str, self.get('events', [])[:4]))}".strip()]
        if isinstance(self.get("odds"), dict):
            lines.append(self["odds"]["verdict"])
        for key, name in (("log_coherence_ratio", "ln C"), ("log_bayes_factor", "ln B")):
            if self.get(key) is not None:
                lines.append(f"{name} = {self[key]:.2f} ± {self[key + '_error']:.2f}")
        if "reliable" in self:
            codes = ", ".join(doubt["code"] for doubt in self["doubts"])
            about = "the odds are " if self._command == "odds" else ""
            lines.append(about + ("reliable" if self["reliable"] else f"NOT reliable: {codes}"))
        return "\n  ".join([*lines, *([f"in {self.folder}"] if self.folder else [])])

    def page(self) -> Page:
        """The report, or the index of many events, which a notebook shows."""
        index = "results" in self or str(self.get("page")).endswith("events.html")
        return Page(self._file("events.html" if index else "report.html"))


class Page:
    def __init__(self, path: Path) -> None:
        self.path = path

    def __repr__(self) -> str:
        return str(self.path)

    def _repr_html_(self) -> str:
        source = html.escape(self.path.read_text(encoding="utf-8"))
        return f'<iframe sandbox="allow-scripts" width="100%" height="800" srcdoc="{source}"></iframe>'
