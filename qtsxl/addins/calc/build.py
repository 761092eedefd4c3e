"""Writes qtsxl.oxt. LibreOffice reads the interface as IDL text, so its SDK is not needed."""

import json
import zipfile
from collections.abc import Iterable
from importlib import resources
from pathlib import Path
from typing import Any

import qtsxl
from qtsxl.addins.calc import extension
from qtsxl.addins.interpreter import command_for
from qtsxl.cells.functions import CellFunction, all_functions
from qtsxl.files import written_whole

IDENTIFIER = "org.qtsxl"
PACKAGE_FOLDER = "pythonpath/qtsxl_calc"
#: Seconds that one call may take. The first simulation compiles its code, which is slow on a slow machine.
TIMEOUT = 120.0

_COMPONENTS = f"""<components xmlns="http://openoffice.org/2010/uno-components">
<component loader="com.sun.star.loader.Python" uri="./loader.py">
<implementation name="{extension.SERVICE}">
<service name="{extension.SERVICE}"/><service name="com.sun.star.sheet.AddIn"/>
</implementation>
<implementation name="{extension.OPENING_JOB}"><service name="{extension.OPENING_JOB}"/></implementation>
</component>
</components>"""

_JOBS = f"""<?xml version="1.0" encoding="UTF-8"?>
<oor:component-data xmlns:oor="http://openoffice.org/2001/registry" oor:name="Jobs" oor:package="org.openoffice.Office">
<node oor:name="Jobs"><node oor:name="qtsxl" oor:op="replace">
<prop oor:name="Service"><value>{extension.OPENING_JOB}</value></prop>
</node></node>
<node oor:name="Events"><node oor:name="OnLoadFinished" oor:op="fuse">
<node oor:name="JobList"><node oor:name="qtsxl" oor:op="replace"/></node>
</node></node>
</oor:component-data>"""

_DESCRIPTION = f"""<description xmlns="http://openoffice.org/extensions/description/2006">
<identifier value="{IDENTIFIER}"/><version value="{qtsxl.__version__}"/>
<display-name><name lang="en">qtsxl: queueing theory in the spreadsheet</name></display-name>
</description>"""

_MANIFEST = """<manifest:manifest xmlns:manifest="http://openoffice.org/2001/manifest">
<manifest:file-entry manifest:full-path="types.idl"
 manifest:media-type="application/vnd.sun.star.uno-typelibrary;type=RDB"/>
<manifest:file-entry manifest:full-path="qtsxl.components"
 manifest:media-type="application/vnd.sun.star.uno-components"/>
<manifest:file-entry manifest:full-path="Jobs.xcu" manifest:media-type="application/vnd.sun.star.configuration-data"/>
</manifest:manifest>"""


def build_extension(path: Path, timeout: float = TIMEOUT) -> None:
    functions = all_functions()
    settings = {
        "version": qtsxl.__version__,
        "command": command_for("qtsxl.addins.calc.worker"),
        "timeout": timeout,
        "functions": {name: _wizard_help(function) for name, function in functions.items()},
    }
    parts = {
        "META-INF/manifest.xml": _MANIFEST,
        "description.xml": _DESCRIPTION,
        "qtsxl.components": _COMPONENTS,
        "Jobs.xcu": _JOBS,
        "types.idl": _interface(functions.values()),
        "loader.py": "from qtsxl_calc.component import g_ImplementationHelper\n",
        f"{PACKAGE_FOLDER}/settings.json": json.dumps(settings),
    }
    for source in resources.files(extension).iterdir():
        if source.name.endswith(".py"):
            parts[f"{PACKAGE_FOLDER}/{source.name}"] = source.read_text("utf-8")
    with written_whole(path) as scratch, zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in parts.items():
            archive.writestr(name, text)


def _wizard_help(function: CellFunction) -> dict[str, Any]:
    parameters = [(given.name, given.description) for given in function.parameters]
    return {"description": function.description, "parameters": parameters}


def _interface(functions: Iterable[CellFunction]) -> str:
    """Every result is declared a table, since any function gives one when an argument is a range."""
    methods = "".join(
        f"sequence< sequence< any > > {function.name}([in] com::sun::star::beans::XPropertySet document"
        + "".join(f", [in] any cell{position}" for position in range(len(function.parameters)))
        + ");\n"
        for function in functions
    )
    interface = f"interface XFunctions : com::sun::star::uno::XInterface {{\n{methods}}};"
    return f"module org {{ module qtsxl {{ {interface} }}; }};\n"
