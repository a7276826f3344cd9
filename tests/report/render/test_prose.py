"""The user's own prose in a rendered report."""

import json
import random
import re

import pytest
from support import outputs, sample_report

from qrlife.errors import InputError
from qrlife.report.prose import safe_markdown
from qrlife.report.render import FORMATS, pandoc, render

ORDINARY = """\
# Aims

Some *emphasis*, **strength**, 10^9^ cells, a "quotation" and [a link](https://example.org/a_(b)?c=1).[^n]

### Detail

3. Third
   - Nested
4. Fourth

> Quoted

| Group | n |
|:--|--:|
| a \\| b | 1 |

***

[^n]: A note.
"""

HOSTILE = """\
---
title: Replaced
---

<script>alert(1)</script>

Inline <img src=x onerror=alert(1)> and <!-- private --> `{python} 6 * 7` and `#panic()`{=typst}.

```{=typst}
#panic("raw")
```

```{python}
  print(6 * 7)
```

{{< include secret.txt >}} $x^2$ \\input{secret.txt} @tbl-x [run](javascript:alert(1)) [file](file:secret.txt)

![A picture](secret.svg)

:::

---
filters: [evil.lua]
---

# Heading {#sec-results onclick="x"}
"""


def _safe(tmp_path, text):
    (tmp_path / "prose.md").write_text(text, encoding="utf-8")
    return safe_markdown(tmp_path / "prose.md")


def test_ordinary_prose_keeps_its_form(tmp_path):
    assert _safe(tmp_path, ORDINARY) == (
        "## Aims {.unnumbered}\n\n"
        "Some *emphasis*, **strength**, 10^9^ cells, a “quotation” and"
        " [a link](https://example.org/a_%28b%29?c=1).^[A note.]\n\n"
        "### Detail {.unnumbered}\n\n3. Third\n   - Nested\n4. Fourth\n\n> Quoted\n\n"
        "| Group | n |\n| :-- | --: |\n| a \\| b | 1 |\n\n* * *\n"
    )


def test_nothing_in_prose_is_run_included_or_fetched(tmp_path):
    prose = _safe(tmp_path, HOSTILE) + "\n" + _safe(tmp_path, ORDINARY)
    # Quarto acts on these before pandoc parses anything.
    assert not re.search(r"(?m)\{\{<|(?<!\\)`|^---|^:::", prose)
    sample_report.write(tmp_path, f"# Background\n\n{prose}\n# Results {{#sec-results}}\n")
    assert render(tmp_path, FORMATS) == []

    for name in FORMATS:
        shown = outputs.shown(tmp_path, name)
        for text in ("<script>alert(1)</script>", '#panic("raw")', "print(6 * 7)", "{{< include secret.txt >}}"):
            assert outputs.squeezed(text) in shown
        assert "Apicture" in shown
        assert "Replaced" not in shown
        assert "private" not in shown
    tags = outputs.Html(tmp_path / "report.html").tags
    assert {"em", "strong", "ol", "table", "blockquote", "sup"} <= {tag for tag, _ in tags}
    assert not {"script", "img"} & {tag for tag, _ in tags}
    links = {more["href"] for tag, more in tags if tag == "a" and not more["href"].startswith("#")}
    assert links == {"https://example.org/a_%28b%29?c=1"}


def test_random_markup_gives_only_harmless_elements(tmp_path):
    rng = random.Random(2)
    pieces = [*"*_`[]()!<>{}#$@^~|\\:-=& a", "\n", "\n\n", "\n\n", "**", "```", "---", ":::", "- ", "1. ", "> ", "    "]
    pieces += ["{=html}", "<b>", "](http://a.example)", "](x)", "![", "`a`", "*a*", "{.b c=d}"]
    texts = ["".join(rng.choices(pieces, k=1500)).replace("```", "`" * (2 + i % 2)) for i in range(12)]
    source = "\n".join(_safe(tmp_path, text) for text in texts)
    tree = pandoc.run(["--from=markdown-auto_identifiers", "--to=json"], source=source).stdout
    kinds = set(re.findall(r'"t":"(\w+)"', tree))
    assert {"Emph", "Link", "Span", "BulletList"} <= kinds
    assert not kinds & {"RawInline", "RawBlock", "Code", "CodeBlock", "Image", "Math", "Cite", "Div"}
    assert json.loads(tree)["meta"] == {}
    assert not re.search(r'"Header","c":\[1,', tree)


def test_a_footnote_that_refers_to_itself_is_refused(tmp_path):
    with pytest.raises(InputError, match="footnote that refers to itself"):
        _safe(tmp_path, "a[^1]\n\n[^1]: b[^1]\n")


def test_markup_in_a_subscript_stays_text(tmp_path):
    assert _safe(tmp_path, "H~2~O x^-1^ a~x<b>y~") == "H~2~O x^\\-1^ a\\~x\\<b\\>y\\~\n"


def test_windows_encodings_are_read(tmp_path):
    for encoding in ("utf-8-sig", "utf-16"):
        (tmp_path / "prose.md").write_bytes("Café\r\n\r\nau lait".encode(encoding))
        assert safe_markdown(tmp_path / "prose.md") == "Café\n\nau lait\n"


def test_an_unreadable_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.md cannot be read"):
        safe_markdown(tmp_path / "absent.md")
    (tmp_path / "old.md").write_bytes("One\nCafé au lait".encode("latin-1"))
    with pytest.raises(InputError, match=r"old\.md, line 2: this is not UTF-8"):
        safe_markdown(tmp_path / "old.md")
