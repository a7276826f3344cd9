"""Users' text stays text. The judge is pandoc's own parser with every extension that Quarto has, and each output."""

import json
import random
import string

import pytest
from support import outputs, sample_report

from qrlife.report.render import FORMATS, pandoc, render
from qrlife.report.text import escape, one_line, yaml_text

MARKER = "b58fc729-690b-4000-b19f-365a4093b2ff"
HOSTILE = [
    *("<b>x</b>", "<script>alert(1)</script>", "<!-- c -->", "&amp; &#60;", "$a_b$", "$title$", r"\input{x} end\ "),
    *("#pagebreak()", "] #panic() [", '") + panic("', "// gone", "/* open", "{{< meta title >}}", "`{python} 1`"),
    *("=1+1", "= one", "- two", "+ three", "/ four: x", "1. five", "iv) six", "(a) seven", "> eight", ": nine"),
    *("@fig-x", "a|b", "*a* _b_ ~c~ ^d^", "![i](x.png)", "[l](x)", "a -- b --- c...", "::: div", "x {#id}", "wow!"),
    *("Table: x", "https://example.org/a_b", "-1", "a-?b", "'q' \"q\"", "(x)", ";x", ".x", MARKER),
]


def _plain(inlines):
    assert {inline["t"] for inline in inlines} <= {"Str", "Space"}, inlines
    return "".join(inline.get("c", " ") for inline in inlines).replace("\u00a0", " ").replace("’", "'")


def test_random_punctuation_is_parsed_as_itself():
    rng = random.Random(1)
    alphabet = [*string.punctuation, *"  aAi1é", "--", "...", ". ", "Table", "http://"]
    texts = [one_line("".join(rng.choices(alphabet, k=rng.randint(1, 7)))) or "x" for _ in range(1500)]
    source = "---\nlabels:\n" + "".join(f"- {yaml_text(text)}\n" for text in texts) + "---\n\n"
    for text in map(escape, texts):
        source += f'{text}\n\n# {text} {{a="{text}"}}\n\n| h | h |\n|---|---|\n| {text} | **{text}** |\n\n: {text}\n\n'
    document = json.loads(pandoc.run(["--from=markdown-auto_identifiers", "--to=json"], source=source).stdout)

    assert [_plain(value["c"]).replace("\u2060", "") for value in document["meta"]["labels"]["c"]] == texts
    assert [block["t"] for block in document["blocks"]] == ["Para", "Header", "Table"] * len(texts)
    for i, text in enumerate(texts):
        paragraph, heading, table = (block["c"] for block in document["blocks"][3 * i : 3 * i + 3])
        cell, bold = (cell[4][0]["c"] for cell in table[4][0][3][0][1])
        found = [paragraph, heading[2], cell, bold[0]["c"], table[1][1][0]["c"]]
        assert [_plain(inlines) for inlines in found] == [text] * 5
        assert heading[1][2] == [["a", text]]


@pytest.mark.parametrize("text", ["9.4 (95% CI 7.1 to 13.0)", "AML, high-risk; stage 3/4: yes?", "Crohn's", "白血病"])
def test_ordinary_text_is_left_readable(text):
    assert escape(text) == text


def test_control_characters_become_one_space():
    assert escape("\ta\r\n\n\x00b\u2028c\u202ed\ud800 ") == "a b c d"


def test_quartos_marker_is_broken():
    assert MARKER not in escape(MARKER).replace("\\", "")


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hostile")
    sample_report.draw(folder / "figures" / "a.svg", height=1)
    body = "# Summary\n\n"
    for i, text in enumerate(map(escape, HOSTILE)):
        body += f"## {text}\n\n{text}\n\n- {text}\n\n::: {{.callout-note}}\n*a*{text}\n:::\n\n"
        body += sample_report.table([text, "b"], [[f"**{text}**", ""], [text, "1"]], f"{text} {{#tbl-{i}}}")
        body += f'![{text}](figures/a.svg){{#fig-{i} fig-alt="{text}"}}\n\n'
    everything = " ".join(HOSTILE)
    sample_report.write(folder, body, title=everything, subtitle="= one", registry=everything, authors=HOSTILE)
    assert render(folder, FORMATS) == []
    return folder


@pytest.mark.parametrize("name", FORMATS)
def test_hostile_labels_are_shown_in_every_position(hostile, name):
    shown = outputs.shown(hostile, name)
    # Nine places in the body, and the title, registry and authors.
    assert [text for text in HOSTILE if shown.count(outputs.squeezed(text)) < 12] == []


def test_hostile_labels_add_no_element_to_the_html(hostile):
    tags = outputs.Html(hostile / "report.html").tags
    assert not {"b", "script", "blockquote", "ol", "code", "sub", "sup"} & {tag for tag, _ in tags}
    assert [more["alt"].replace("\u2060", "") for tag, more in tags if tag == "img"] == [one_line(t) for t in HOSTILE]
    assert all(more["href"].startswith("#") for tag, more in tags if tag == "a")
