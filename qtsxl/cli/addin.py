"""``qtsxl addin`` and ``qtsxl doctor``."""

import sys
from pathlib import Path

import click

from qtsxl.errors import InputError

_HOST = click.Choice(["excel", "calc"], case_sensitive=False)
_SUFFIXES = {"excel": ".xlam", "calc": ".oxt"}


@click.group()
def addin() -> None:
    """Put the cell functions into Excel or LibreOffice Calc."""


@addin.command()
@click.argument("host", type=_HOST)
@click.option("-o", "--output", type=click.Path(path_type=Path), help="The file to write: qtsxl.xlam or qtsxl.oxt.")
@click.option("--python", metavar="PATH", help="The Python that the add-in will run, if not this one.")
def build(host: str, output: Path | None, python: str | None) -> None:
    """Write the add-in for a host without installing it."""
    from qtsxl.addins.calc.build import build_extension
    from qtsxl.addins.excel.build import build_addin
    from qtsxl.addins.origin import THIS_PYTHON, origin_at

    output = output or Path(f"qtsxl{_SUFFIXES[host]}")
    if output.suffix.lower() != _SUFFIXES[host] and not output.is_dir():
        raise InputError(f"{output}: {host} would not load this; end the name in {_SUFFIXES[host]}.")
    (build_addin if host == "excel" else build_extension)(output, THIS_PYTHON if python is None else origin_at(python))
    click.echo(f"Wrote {output}.")


@addin.command()
@click.argument("host", type=_HOST, required=False)
def install(host: str | None) -> None:
    """Install the add-in in one host, or in each that this machine can have."""
    from qtsxl.addins.calc import install as calc
    from qtsxl.addins.calc import office_python
    from qtsxl.addins.excel import install as excel

    if host is None and not excel.is_possible() and calc.program_folder() is None:
        raise InputError(
            "LibreOffice was not found, and the Excel add-in runs only on Windows; "
            "install LibreOffice, or use xlwings Lite in Excel."
        )
    if host == "excel" or (host is None and excel.is_possible()):
        click.echo(f"Installed {excel.install()}. Restart Excel to use it.")
    if host == "calc" or (host is None and calc.program_folder()):
        if office_python.is_borrowed() and not office_python.find_uno():
            raise InputError(f"LibreOffice cannot run Python extensions; {office_python.CURE_FOR_NO_UNO}.")
        calc.install()
        office_python.lend_uno(Path(sys.prefix))
        click.echo("Installed the Calc extension. Restart LibreOffice to use it.")


@addin.command()
@click.argument("host", type=_HOST, required=False)
def remove(host: str | None) -> None:
    """Take the add-in out of one host, or out of all."""
    from qtsxl.addins.calc import install as calc
    from qtsxl.addins.calc import office_python
    from qtsxl.addins.excel import install as excel

    removed = []
    if host != "calc" and excel.remove():
        removed.append("the Excel add-in")
    if host != "excel" and calc.remove():
        office_python.take_back_uno(Path(sys.prefix))
        removed.append("the Calc extension")
    click.echo(f"Removed {' and '.join(removed)}." if removed else "There was nothing to remove.")


@click.command()
def doctor() -> int:
    """Show what is installed, what is wrong, and the cure. The exit status is 1 if anything is wrong."""
    from qtsxl.addins.doctor import examine

    faults = 0
    for subject, state, cure in examine():
        click.echo(f"{'FAULT' if cure else '':5}  {subject:20}  {state}{f'; {cure}.' if cure else ''}")
        faults += bool(cure)
    click.echo("\nMend what is marked FAULT, then run this again." if faults else "\nNothing is wrong.")
    return 1 if faults else 0
