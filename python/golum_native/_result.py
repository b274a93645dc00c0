"""What a command gives back."""

from __future__ import annotations

import functools
import html
import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ._process import GolumError

if TYPE_CHECKING:
    import bilby
    import pandas


class Result(Mapping[str, Any]):
    """A command's summary, by the keys that --json prints. It also stands for its folder, as an event or a path."""

    def __init__(self, summary: dict[str, Any], folder: Path | None) -> None:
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
            raise GolumError(f"this result of {self.get('command', 'golum')} has no {name or 'folder'}")
        return self.folder / name

    @functools.cached_property
    def samples(self) -> pandas.DataFrame:
        """The equally weighted posterior. It needs pandas."""
        import pandas

        return pandas.DataFrame(json.loads(self._file("result.json").read_text())["posterior"]["content"])

    @functools.cached_property
    def pairs(self) -> pandas.DataFrame:
        """A catalogue's table. It needs pandas."""
        import pandas

        return pandas.read_csv(self._file("pairs.csv"), converters={"event_1": str, "event_2": str})

    def to_bilby(self) -> bilby.result.Result:
        import bilby

        return bilby.read_in_result(str(self._file("result.json")))

    def __repr__(self) -> str:
        lines = [f"golum {self.get('command', '')} {', '.join(map(str, self.get('events', [])[:4]))}".strip()]
        if isinstance(self.get("odds"), dict):
            lines.append(self["odds"]["verdict"])
        for key, name in (("log_coherence_ratio", "ln C"), ("log_bayes_factor", "ln B")):
            if self.get(key) is not None:
                lines.append(f"{name} = {self[key]:.2f} ± {self[key + '_error']:.2f}")
        if "reliable" in self:
            lines.append(
                "reliable" if self["reliable"] else "NOT reliable: " + ", ".join(d["code"] for d in self["doubts"])
            )
        return "\n  ".join([*lines, *([f"in {self.folder}"] if self.folder else [])])

    def page(self) -> Page:
        """The report, which a notebook shows."""
        return Page(self._file("report.html"))


class Page:
    def __init__(self, path: Path) -> None:
        self.path = path

    def __repr__(self) -> str:
        return str(self.path)

    def _repr_html_(self) -> str:
        source = html.escape(self.path.read_text(encoding="utf-8"))
        return f'<iframe sandbox="allow-scripts" width="100%" height="800" srcdoc="{source}"></iframe>'
