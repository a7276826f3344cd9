"""Read back what a reader would see in a rendered report."""

import re
import zipfile
from html.parser import HTMLParser
from xml.etree import ElementTree

from pypdf import PdfReader

WORD = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"


class Html(HTMLParser):
    """`text` is what the page shows, and `tags` is each (name, attributes)."""

    def __init__(self, path):
        super().__init__()
        self.text, self.tags = "", []
        self.feed(re.sub(r"(?s)<style>.*?</style>", "", path.read_text(encoding="utf-8"), count=1))

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data


def pdf_pages(path):
    return [page.extract_text() for page in PdfReader(path).pages]


def word_part(path, name="word/document.xml"):
    with zipfile.ZipFile(path) as archive:
        return ElementTree.fromstring(archive.read(name))


def shown(folder, name):
    """All the text of report.NAME, without white space, since each format breaks its lines in its own places."""
    path = folder / f"report.{name}"
    if name == "html":
        return squeezed(Html(path).text)
    if name == "pdf":
        return squeezed("".join(pdf_pages(path)))
    return squeezed("".join(run.text or "" for run in word_part(path).iter(f"{WORD}t")))


def squeezed(text):
    return re.sub(r"[\s\u2060\u2068\u2069]", "", text)
