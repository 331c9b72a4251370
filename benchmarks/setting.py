"""What every case is given."""

import json
from dataclasses import dataclass
from pathlib import Path

from benchmarks.measure import line
from benchmarks.workloads import Data


@dataclass(frozen=True)
class Setting:
    """The public data, OpenReview's sampler as a shared library, and a folder for scratch files."""

    data: Path | None
    openreview: Path | None
    scratch: Path

    def orlib(self, name: str) -> Path | None:
        """A public file, or None with a notice."""
        if self.data and (path := self.data / "orlib" / f"{name}.txt").is_file():
            return path
        line(name, "skipped: not in the data folder")
        return None

    def file(self, data: Data) -> Path:
        """An instance, written to the scratch folder."""
        path = self.scratch / "instance.json"
        path.write_text(json.dumps(data, default=str))
        return path
