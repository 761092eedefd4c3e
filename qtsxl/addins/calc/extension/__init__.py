"""The part of the extension that runs in LibreOffice's own Python, where it is the package ``qtsxl_calc``.

That Python may be as old as 3.8 and lacks numpy and qtsxl, so this code uses only ``uno`` and the standard library.
"""

import struct

#: Calc's internal name of a function is this, a dot, and the function's name. Saved workbooks hold it.
SERVICE = "org.qtsxl.Functions"
MENDER = "org.qtsxl.Mender"
#: One that both Pythons know, whatever their versions.
PICKLE_PROTOCOL = 4

# Calc keeps an error's number in the payload of a NaN.
ERRORS = {
    text: struct.unpack("<d", struct.pack("<Q", 0x7FF8 << 48 | number))[0]
    for text, number in (("#NUM!", 503), ("#VALUE!", 519), ("#N/A", 32767))
}
