"""A model's TOML file, and the tables that it names."""

from collections.abc import Sequence
from pathlib import Path

from paramin_core.age.sheets import Sheet, read_sheet
from paramin_core.text.files import Files, read_single
from paramin_core.text.report import Report
from paramin_core.text.toml import Section


class Settings(Section):
    def __init__(self, path: Path, folder: Path) -> None:
        """Tables are looked for in `folder`."""
        super().__init__(read_single(path)[0])
        self.files, self.report = Files(folder), Report()
        self.decimal = self.choice("decimal", (".", ",")) if "decimal" in self else None

    def sheet(
        self, key: str, required: Sequence[str], optional: Sequence[str] = (), block: bool = False
    ) -> Sheet:
        source = self.files.read(self.text(key), self.where(key))
        return read_sheet(
            source, required, optional, has_block=block, decimal=self.decimal, report=self.report
        )
