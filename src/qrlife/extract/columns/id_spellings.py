"""Ids that are spelled differently in two tables, as when a spreadsheet has dropped their leading zeros."""

import pyarrow as pa
import pyarrow.compute as pc

# What a spreadsheet makes of a long number.
ROUNDED_ID = r"\d[.,]\d+[eE]\+\d\d"


def plain_spelling(ids: pa.Array) -> pa.Array:
    """Without letter case, leading zeros and punctuation. A mark between two digits stays, so 1-11 is not 11-1."""
    plain = pc.utf8_lower(ids)
    if not pc.all(pc.utf8_is_alnum(plain)).as_py():
        # A spreadsheet's number format writes the id 1234 as 1,234.
        grouped = pc.match_substring_regex(plain, r"^[1-9]\d{0,2}(?:[,.'\s\x{a0}\x{202f}]\d{3})+$")
        plain = pc.if_else(grouped, pc.replace_substring_regex(plain, r"\D", ""), plain)
        plain = pc.replace_substring_regex(plain, r"[^\pL\pN]+", "-")
        plain = pc.utf8_trim(pc.replace_substring_regex(plain, r"(\pL)-|-(\pL)", r"\1\2"), "-")
    return pc.replace_substring_regex(plain, r"(^|\D)0+(\d)", r"\1\2")
