"""The marks by which we know a workbook of ours: its kind, its format version, and such facts as its model.

They are defined names that hold constants, which survive renaming the file and saving it from Excel or LibreOffice.
"""

from dataclasses import dataclass

from openpyxl import Workbook
from openpyxl.workbook.defined_name import DefinedName

from qtsxl.errors import InputError

_PREFIX = "qtsxl_"


@dataclass(frozen=True)
class Format:
    kind: str
    version: int

    def stamp(self, workbook: Workbook, **facts: str) -> None:
        """Each fact is at most 255 characters, the longest text that a formula may hold."""
        for key, text in {"kind": self.kind, "format": str(self.version), **facts}.items():
            quoted = text.replace('"', '""')
            workbook.defined_names[_PREFIX + key] = DefinedName(_PREFIX + key, attr_text=f'"{quoted}"')

    def read(self, workbook: Workbook, source: str) -> dict[str, str] | None:
        """The facts, or ``None`` if the workbook is not of this kind."""
        facts = {
            name.removeprefix(_PREFIX): (defined.attr_text or "")[1:-1].replace('""', '"')
            for name, defined in workbook.defined_names.items()
            if name.startswith(_PREFIX)
        }
        if facts.get("kind") != self.kind:
            return None
        if facts.get("format") not in [str(known) for known in range(1, self.version + 1)]:
            raise InputError(f"{source}: this {self.kind} was made by a newer qtsxl; upgrade qtsxl to read it.")
        return facts


#: Templates and their standalone editions. The one fact is ``model``; the inputs are the names ``in_<input>``.
TEMPLATE = Format("template", 1)
