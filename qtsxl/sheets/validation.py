"""An input's range as the spreadsheet's own data validation, with its help as the prompt."""

from openpyxl.worksheet.datavalidation import DataValidation

from qtsxl.catalogue import Choice, Flag, Input
from qtsxl.catalogue.kinds import Numeric
from qtsxl.sheets.book import Area


def validate(area: Area, given: Input) -> None:
    kind = given.kind
    rule = DataValidation(allow_blank=True, showInputMessage=True, showErrorMessage=True)
    rule.promptTitle = rule.errorTitle = kind.label[:32]
    rule.prompt, rule.error = given.description, f"Give {kind.allowed}."
    if isinstance(kind, Choice | Flag):
        rule.type = "list"
        rule.formula1 = f'"{",".join(kind.options if isinstance(kind, Choice) else ("TRUE", "FALSE"))}"'
    elif isinstance(kind, Numeric):
        rule.type, rule.formula1 = "custom", range_condition(kind, area.corner)
    elif not getattr(kind, "number_is_constant", False):
        rule.type, rule.formula1 = "custom", f"ISTEXT({area.corner})"
    rule.add(area.cells)
    area.page.sheet.add_data_validation(rule)


def range_condition(kind: Numeric, cell: str) -> str:
    ends = {">=": kind.least if kind.above is None else None, ">": kind.above}
    ends |= {"<=": kind.most if kind.below is None else None, "<": kind.below}
    tests = [f"{cell}{sign}{end:.15G}" for sign, end in ends.items() if end is not None and abs(end) < 1e300]
    if kind.whole:
        tests.append(f"{cell}=INT({cell})")
    otherwise = f'OR({cell}="inf",{cell}="∞")' if kind.infinite else "FALSE"
    return f"IF(ISNUMBER({cell}),AND({','.join(tests) or 'TRUE'}),{otherwise})"
