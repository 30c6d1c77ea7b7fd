"""A script: the fonts' folders as arguments, the report as JSON on standard input, and the PDF on standard output.

Typst keeps tens of megabytes from each document and never frees them, so each PDF gets a process of its own.
"""

import json
import sys
from pathlib import Path

if __name__ == "__main__":
    import typst

    fonts = typst.Fonts(include_system_fonts=False, include_embedded_fonts=False, font_paths=sys.argv[1:])
    layout = Path(__file__).with_name("report.typ").read_bytes()
    order = json.load(sys.stdin.buffer)
    sys.stdout.buffer.write(typst.compile(layout, font_paths=fonts, ignore_system_fonts=True, **order))
