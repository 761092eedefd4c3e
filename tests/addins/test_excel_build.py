"""The built .xlam, as oletools, a VBA linter and an XML parser read it."""

import importlib.metadata
import re
import sys
import zipfile
from dataclasses import replace
from xml.etree import ElementTree

import pyvbaanalysis
from openpyxl.utils import FORMULAE
from pyvbaanalysis.lexer.keyword_table import RESERVED_IDENTIFIERS

from qtsxl.addins.excel.build import VBA_FOLDER, build_addin
from qtsxl.addins.excel.sheet import read_settings
from qtsxl.addins.excel.wrappers import argument_names
from qtsxl.addins.origin import Origin
from qtsxl.cells.functions import all_functions
from tests.addins.simulated_excel import built_addin, modules

WRAPPER = re.compile(r'Public Function (\w+)\((.*)\)\r\nAttribute \1\.VB_Description = "(.*)"\r\n(.*)\r\n')
LIKE_A_CELL = re.compile(r"[A-Z]{1,3}[0-9]+|R[0-9]*(C[0-9]*)?|C[0-9]*")
REFUSED = {word.lower() for word in RESERVED_IDENTIFIERS}


def wrappers():
    """By name: the declared arguments, the description, and the body."""
    source = "".join(code for file, code in modules().items() if file.startswith("QtsFunctions"))
    return {name: rest for name, *rest in WRAPPER.findall(source)}


def test_every_function_has_a_wrapper_that_passes_all_its_arguments():
    found = wrappers()
    assert list(found) == list(all_functions())
    for name, function in all_functions().items():
        declared, description, body = found[name]
        arguments = [argument.split() for argument in declared.split(",") if argument]
        assert [(words[-1].rstrip("_"), words[:-1] != ["Optional"]) for words in arguments] == [
            (given.name, given.required) for given in function.parameters
        ]
        assert body.strip() == f'{name} = QtsCall("{name}", Array({declared.replace("Optional ", "")}))'
        assert description


def test_names_and_sizes_are_ones_that_vba_and_excel_accept():
    for name, (declared, _, _) in wrappers().items():
        assert not LIKE_A_CELL.fullmatch(name) and name not in FORMULAE and name.lower() not in REFUSED
        arguments = [argument.split()[-1].lower() for argument in declared.split(",") if argument]
        assert not REFUSED.intersection(arguments), name
        assert len({name.lower(), *arguments}) == len(arguments) + 1 <= 61, name
    for function in all_functions().values():
        assert all(0 < len(described.description) <= 255 for described in (function, *function.parameters)), (
            function.name
        )
    for file, source in modules().items():
        assert len(source) < 65_536 and max(map(len, source.splitlines())) < 1023, file
        assert "\n" not in source.replace("\r\n", ""), file


def test_argument_names_that_vba_refuses_are_changed():
    function = all_functions()["MMC_WQ"]

    def renamed(*names):
        parameters = tuple(replace(function.parameters[0], name=name) for name in names)
        return argument_names(replace(function, parameters=parameters))

    assert renamed("rate", "Scale", "L", "l", "mmc_wq") == ["rate", "Scale_", "L", "l_", "mmc_wq_"]
    words = [word for word in REFUSED if not word.startswith("vb_")]
    assert renamed(*words) == [f"{word}_" for word in words]


def test_the_linter_finds_nothing():
    findings = pyvbaanalysis.analyze_workbook(built_addin())
    assert set(findings) >= {file.stem for file in VBA_FOLDER.glob("*.bas")}
    assert not [(module, finding) for module, listed in findings.items() for finding in listed]


def test_a_workbook_cannot_choose_the_interpreter_or_the_import_path():
    source = "".join(modules().values())
    assert not re.search(r"GetConfig|RunPython|PYTHONPATH|prepare_sys_path|\bShell\b|Environ|\.conf\b", source)
    assert re.findall(r"CallUDF\(.*\)", source) == ["CallUDF(moduleName, functionName, values)"]
    # A cell can call what a standard module declares, but not what a class does.
    assert [file for file, code in modules().items() if " Lib " in code] == ["QtsLauncher.cls"]
    assert read_settings(built_addin()).command == f'"{sys.executable}" -E -P -m qtsxl.addins.excel.server $(CLSID)'


def test_the_dll_is_that_of_the_installed_xlwings_whose_licence_is_kept():
    version = importlib.metadata.version("xlwings")
    assert set(re.findall(r'"(xlwings.*?)"', modules()["QtsLauncher.cls"])) == {
        f"xlwings{bits}-{version}.dll" for bits in (32, 64)
    }
    assert re.search("(?s)Zoomer Analytics.*POSSIBILITY OF SUCH DAMAGE", modules()["XlwingsLicence.bas"])


def test_every_part_is_well_formed_and_every_button_has_its_callback():
    with zipfile.ZipFile(built_addin()) as archive:
        parts = {name: ElementTree.fromstring(archive.read(name)) for name in archive.namelist() if name[-4:] != ".bin"}
    buttons = parts["customUI/customUI.xml"].findall(".//{*}button")
    assert [button.get("label") for button in buttons] == ["Models", "Solve", "Explain", "Report", "Help"]
    for button in buttons:
        module, callback = button.get("onAction").split(".")
        assert f"Public Sub {callback}(control As Object)" in modules()[f"{module}.bas"]
        assert f'Case "{button.get("id")}"' in modules()["QtsButtons.cls"]
    assert f"{parts['xl/worksheets/sheet1.xml'].find('{*}sheetPr').get('codeName')}.cls" in modules()


def test_a_path_with_spaces_and_accents_is_kept(tmp_path):
    python = r"C:\Users\Zoë & Łukasz\my env\Scripts\python.exe"
    build_addin(tmp_path / "qtsxl.xlam", Origin(python))
    settings = read_settings(tmp_path / "qtsxl.xlam")
    assert settings.command.startswith(f'"{python}" -E')
    assert settings.dll_folders.split("|") == [
        python.removesuffix(end) for end in (r"\python.exe", r"\Scripts\python.exe")
    ]
