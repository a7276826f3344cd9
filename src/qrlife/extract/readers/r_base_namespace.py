"""Parsing an R file that refers to R's base namespace, which the rdata library does not know.

The rate tables of the survival package do: each carries a function that summarises it. No function is run here, so
the global environment, which is stored in the same way, can stand in for that namespace.
"""

import bz2
import gzip
import lzma
import re
from typing import Any

from rdata.parser import DEFAULT_ALTREP_MAP, RData, RObject
from rdata.parser._xdr import ParserXDR

# The base namespace, and the marker of an argument that was never evaluated.
UNKNOWN_TYPES = 250, 252
_GLOBAL_ENVIRONMENT = 253


class _Parser(ParserXDR):
    _at_start_of_object = False

    def parse_R_object(self, *arguments: Any, **options: Any) -> RObject:
        self._at_start_of_object = True
        return super().parse_R_object(*arguments, **options)

    def parse_int(self) -> int:
        number, is_type = super().parse_int(), self._at_start_of_object
        self._at_start_of_object = False
        return _GLOBAL_ENVIRONMENT if is_type and number in UNKNOWN_TYPES else number


def parse_with_base_namespace(content: bytes) -> RData:
    for signature, module in ((b"\x1f\x8b", gzip), (b"BZh", bz2), (b"\xfd7zXZ", lzma)):
        if content.startswith(signature):
            content = module.decompress(content)
    if not (start := re.match(rb"(RDX[23]\n)?X\n", content)):
        raise ValueError("it was saved as text, and refers to R's base namespace")
    body = memoryview(content)[start.end() :]
    return _Parser(body, expand_altrep=True, altrep_constructor_dict=DEFAULT_ALTREP_MAP).parse_all()
