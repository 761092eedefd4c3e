"""Runs xlwings' real Windows code for UDFs on any system, with pywin32 and the Windows parts of ctypes stubbed.

It changes ``sys.modules``, so ``through_xlwings`` runs it in a process of its own. COM's marshalling is not tested.
"""

import atexit
import ctypes
import datetime
import importlib
import pickle
import subprocess
import sys
from pathlib import Path
from unittest import mock

# How pywin32 shows VBA's Missing and Excel's error values.
MISSING = -2147352572
DIV_ERROR = -2146826281
SPILL_ERROR = -2146826243

PYWIN32 = (
    *("pythoncom", "pywintypes", "win32api", "win32con", "win32event", "win32gui", "win32process", "win32timezone"),
    *("win32com", "win32com.client", "win32com.server"),
    *("win32com.server.dispatcher", "win32com.server.policy", "win32com.server.util"),
)


def through_xlwings(calls, module="qtsxl.udfs", environment=None):
    """What VBA would get from ``CallUDF`` for each ``(name, arguments)``, and what xlwings knows of each function."""
    command = [sys.executable, "-m", __name__, module]
    root = Path(__file__).parents[2]
    return pickle.loads(subprocess.check_output(command, input=pickle.dumps(calls), cwd=root, env=environment))


def stub_pywin32():
    for name in PYWIN32:
        sys.modules[name] = stub = mock.MagicMock(name=name, __file__=name)
        parent, _, child = name.rpartition(".")
        if parent:
            setattr(sys.modules[parent], child, stub)
    sys.modules["pywintypes"].configure_mock(TimeType=datetime.datetime, IID=str, com_error=OSError)
    sys.modules["win32com.server.util"].unwrap = not_a_com_object
    for name in ("CDispatch", "CoClassBaseClass", "DispatchBaseClass"):
        setattr(sys.modules["win32com.client"], name, type(name, (), {}))


def not_a_com_object(value):
    raise ValueError(value)


def windows_server():
    """The object that VBA calls, after the steps that ``import xlwings`` takes on Windows."""
    import xlwings

    stub_pywin32()
    with mock.patch.multiple(ctypes, create=True, oledll=mock.DEFAULT, windll=mock.DEFAULT, PyDLL=mock.DEFAULT):
        from xlwings import _xlwindows, com_server, udfs
    atexit.unregister(_xlwindows.cleanup)
    if "excel" not in [engine.name for engine in xlwings.engines]:
        xlwings.engines.add(xlwings.Engine(impl=_xlwindows.engine))
    xlwings.func, xlwings.arg, xlwings.ret = udfs.xlfunc, udfs.xlarg, udfs.xlret
    return com_server.XLPython()


if __name__ == "__main__":
    server = windows_server()
    answers = [server.CallUDF(sys.argv[1], *call) for call in pickle.load(sys.stdin.buffer)]
    members = vars(importlib.import_module(sys.argv[1]))
    registered = {name: member.__xlfunc__ for name, member in members.items() if hasattr(member, "__xlfunc__")}
    pickle.dump((answers, registered), sys.stdout.buffer)
