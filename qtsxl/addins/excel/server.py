"""What the add-in runs: xlwings' COM server, under the class id that xlwings' DLL passes."""

import sys

from xlwings.com_server import serve

if __name__ == "__main__":
    serve(sys.argv[1])
