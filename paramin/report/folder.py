"""The CSV tables that other commands have left in a folder."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from pandas import DataFrame

from paramin.studies.findings import GUARD


@dataclass(frozen=True)
class Folder:
    path: Path
    #: A table that cannot be read is added to these.
    warnings: list[str]

    def table(self, name: str, texts: str, numbers: str) -> DataFrame | None:
        """These columns of a table, if it is there and has rows."""
        if not (path := self.path / name).exists():
            return None
        try:
            frame = pd.read_csv(
                path, dtype=str, index_col=False, keep_default_na=False, encoding_errors="replace"
            )
            if lacking := [c for c in (*texts.split(), *numbers.split()) if c not in frame]:
                raise ValueError(f"it has no column {lacking[0]!r}")
            columns = {c: frame[c].str.replace(GUARD, "", regex=True) for c in texts.split()}
            columns |= {c: pd.to_numeric(frame[c]) for c in numbers.split()}
        except (OSError, ValueError) as error:
            self.warnings.append(f"{path} is not shown: {error}")
            return None
        return DataFrame(columns).replace([np.inf, -np.inf], np.nan) if len(frame) else None
