"""The PDF: from the report.typ that pandoc wrote, Typst writes PDF/A-2a that is also PDF/UA-1."""

import typst

from qrlife.report.render.fonts import fonts_for
from qrlife.report.render.scratch import Scratch


def write_pdf(scratch: Scratch) -> None:
    source = scratch.path / "report.typ"
    compiler = typst.Compiler(source, root=scratch.path, font_paths=fonts_for(scratch, [source, *scratch.figures]))
    output = scratch.path / "report.pdf"
    try:
        _, warnings = compiler.compile_with_warnings(
            output=output, pdf_standards=["a-2a", "ua-1"], timestamp=scratch.created
        )
    except typst.TypstError as inaccessible:
        # A template of the user's own may skip a heading level, or show a logo with no alt text.
        try:
            _, warnings = compiler.compile_with_warnings(
                output=output, pdf_standards=["a-2b"], timestamp=scratch.created
            )
        except typst.TypstError as error:
            raise scratch.failure("Typst could not write report.pdf", error.diagnostic or error.message) from None
        scratch.warnings.append(f"The PDF is PDF/A-2b, but not accessible PDF/UA: {inaccessible.message}")
    scratch.warnings += [f"Typst: {warning.message}" for warning in warnings]
