"""The part of the extension that runs in LibreOffice's own Python, where it is the package ``qtsxl_calc``.

That Python may be as old as 3.8 and lacks numpy and qtsxl, so this code uses only ``uno`` and the standard library.
"""

#: Calc's internal name of a function is this, a dot, and the function's name. Saved workbooks hold it.
SERVICE = "org.qtsxl.Functions"
MENDER = "org.qtsxl.Mender"
