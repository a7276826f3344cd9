"""Prose as pandoc's tree of elements, in which each piece of text knows its line."""

import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

from qrlife.report.prose import Node, parsed

_PLACE = re.compile(r"(\d+):(\d+)-(\d+):(\d+)")


def read_tree(path: Path) -> list[Node]:
    blocks: list[Node] = _unwrapped(parsed(path, "+tex_math_dollars+sourcepos"))
    for nodes in element_lists(blocks):
        for node, following in pairwise(nodes):
            # As in Quarto, "$5-$10" is no equation, because a digit follows the second dollar sign.
            if node["t"] == "Math" and node["c"][0]["t"] == "InlineMath" and _plain(following)[:1].isdecimal():
                node.update(t="Str", c=f"${node['c'][1]}$")
    return blocks


def element_lists(value: Any, skip: tuple[str, ...] = ()) -> Iterator[list[Node]]:
    """Every list of elements in the tree, except within the kinds in `skip`. Each may be changed when it is given."""
    if isinstance(value, dict) and value.get("t") not in skip:
        yield from element_lists(value.get("c"), skip)
    elif isinstance(value, list):
        if value and all(isinstance(item, dict) and "t" in item for item in value):
            yield value
        for item in value:
            yield from element_lists(item, skip)


def elements(value: Any, kind: str) -> list[Node]:
    return [node for nodes in element_lists(value) for node in nodes if node["t"] == kind]


def plain_text(inlines: list[Node]) -> str:
    """The words without their emphasis."""
    return "".join(map(_plain, inlines))


def _plain(node: Node) -> str:
    match node["t"]:
        case "Str":
            return str(node["c"])
        case "Space" | "SoftBreak" | "LineBreak":
            return " "
        case "Code" | "Math" | "RawInline":
            return str(node["c"][1])
        case "Quoted":
            return f'"{plain_text(node["c"][1])}"'
        case "Link" | "Image" | "Span" | "Cite":
            return plain_text(node["c"][1])
        case "Emph" | "Strong" | "Strikeout" | "Superscript" | "Subscript":
            return plain_text(node["c"])
    return ""


def _unwrapped(value: Any) -> Any:
    """Pandoc gives positions as attributes, and wraps an element that has none. They become the key `line`."""
    if isinstance(value, dict):
        return {key: _unwrapped(item) for key, item in value.items()}
    if not isinstance(value, list):
        return value
    items = []
    for item in map(_unwrapped, value):
        kind = item.get("t") if isinstance(item, dict) else None
        if kind not in ("Span", "Div", "Image"):
            items.append(item)
            continue
        place = _PLACE.search(dict(item["c"][0][2]).get("data-pos", ""))
        for node in [item] if kind == "Image" else item["c"][1]:
            if place:
                node.setdefault("line", int(place[1]))
                # One character that took more columns was written with a backslash, or as an entity.
                if node == {"t": "Str", "c": "@", "line": node["line"]} and int(place[4]) - int(place[2]) > 1:
                    node["escaped"] = True
            items.append(node)
    return items
