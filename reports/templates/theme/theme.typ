// The look of the PDF. typst.lua writes calls to these functions.

#let accent = rgb("#1f4e79")
#let ink = rgb("#1c2127")
#let muted = rgb("#55606b")
#let rule = rgb("#d5dbe1")
#let tint = rgb("#f1f5f9")
#let amber = rgb("#8a5200")
#let amber-tint = rgb("#fdf7ea")

#let serif = ("Libertinus Serif", "DejaVu Sans")
#let mono = ("DejaVu Sans Mono", "DejaVu Sans")
#let line-width = 6.5in // as the figures, and as LINE in columns.lua

// An empty box lets a line break without adding a character to text that is copied.
#let anywhere(word) = word.clusters().join(box())
#let pieces(..parts) = parts.pos().join(box())
#let code(word) = text(font: mono, size: 0.8em, if word.len() > 24 { anywhere(word) } else { word })
#let hash(word) = text(font: mono, size: 0.8em, anywhere(word))
#let caption-label(word) = text(fill: accent, weight: "bold", word)
#let horizontalrule = line(length: 100%, stroke: 0.5pt + rule)

// A short block stays on one page. A long one must be free to break, or it would overprint the foot of the page.
#let whole-if-short(body, ..style) = context {
  let short = measure(block(width: line-width, body)).height < 130pt
  block(width: 100%, breakable: not short, ..style, body)
}

#let finding(body) = {
  set text(size: 9.5pt)
  set par(leading: 0.52em, spacing: 0.85em)
  whole-if-short(body, stroke: (left: 1.5pt + accent), inset: (left: 10pt, y: 2pt), spacing: 1em)
}

#let small(body) = {
  set text(size: 9.5pt)
  set par(leading: 0.52em, spacing: 0.85em)
  body
}

#let callout(colour, fill, body) = {
  show strong: set text(fill: colour)
  set text(size: 9.5pt)
  whole-if-short(body, fill: fill, stroke: (left: 1.5pt + colour), inset: (x: 9pt, y: 7pt), spacing: 1.1em)
}
#let callout-warning(body) = callout(amber, amber-tint, body)
#let callout-note(body) = callout(accent, tint, body)

#let table-note(body) = {
  set text(size: 8.5pt, fill: muted)
  set par(leading: 0.5em, spacing: 0.65em)
  block(above: 0.8em, width: 100%, body)
}

#let references(body) = {
  set text(size: 9pt)
  set par(hanging-indent: 1.5em, leading: 0.5em, spacing: 0.7em)
  body
}

// As a header of the second level, a sub-heading is never left alone at the foot of a page.
#let subheading(span, body) = table.header(
  level: 2,
  repeat: false,
  table.cell(colspan: span, align: left, fill: tint, text(fill: accent, body)),
)

#let report-table(
  columns: (), align: (), size: 9.5pt, whole: true, whole-rows: true, to-sign: false,
  caption: none, header: none, notes: none, ..cells,
) = block(width: 100%, breakable: not whole, spacing: 1.7em, {
  if caption != none {
    block(sticky: true, below: 0.7em, text(size: 9.5pt, caption))
  }
  set text(size: size, number-width: "tabular")
  set par(leading: 0.5em)
  set table.cell(breakable: not whole-rows)
  let head = if header != none {
    let cell(title, side) = table.cell(align: side + bottom, stroke: (bottom: 0.5pt + accent), inset: (y: 0.55em), strong(title))
    (table.header(..header.zip(align).map(pair => cell(..pair))),)
  } else { () }
  block(stroke: (y: 0.9pt + accent), spacing: 0pt, table(
    columns: columns,
    align: align,
    inset: (x: 0.45em, top: if to-sign { 2.4em } else { 0.4em }, bottom: 0.4em),
    stroke: (_, y) => if y > head.len() { (top: 0.4pt + if to-sign { muted } else { rule }) },
    ..head,
    ..cells.pos(),
  ))
  notes
})

// As wide as it was drawn, but never wider than the line nor too tall for a page with its caption.
#let fitted-image(path, alt, width: none) = context {
  let natural = measure(image(path, alt: alt))
  let wanted = if width == none { calc.min(natural.width, line-width) } else { width * line-width }
  let scale = calc.min(wanted / natural.width, (page.height - 230pt) / natural.height)
  image(path, alt: alt, width: natural.width * scale)
}

#let contents() = {
  set text(size: 9pt)
  show link: set text(fill: ink)
  let entries = context {
    for it in query(heading.where(level: 1, outlined: true)).slice(1) {
      box(link(it.location(), [#it.body#h(0.4em)#text(fill: accent, weight: "bold", str(it.location().page()))]))
      h(1.2em, weak: true)
    }
  }
  block(width: 100%, above: 1.4em, inset: (y: 6pt), stroke: (y: 0.5pt + rule), [#strong[Contents]#h(1.2em)#entries])
}

#let title-block(name, subtitle, authors, facts) = {
  show title: set text(size: 18pt, fill: accent, weight: "bold")
  show title: set par(leading: 0.45em)
  show title: set block(above: 12pt, below: 11pt)
  line(length: 100%, stroke: 2.5pt + accent)
  title(name)
  if subtitle != none { block(below: 13pt, text(size: 13pt, fill: muted, subtitle)) }
  if authors.len() > 0 { block(text(size: 11pt, authors.join([ · ]))) }
  if facts.len() > 0 {
    block(width: 100%, above: 11pt, inset: (y: 6pt), stroke: (y: 0.5pt + rule), grid(
      columns: facts.len(),
      column-gutter: 28pt,
      ..facts.map(((name, value)) => [#text(size: 7.5pt, fill: muted, tracking: 0.06em, upper(name)) \ #value]),
    ))
  }
}

#let report(
  title: [], subtitle: none, authors: (), facts: (), plain-title: "", plain-authors: (), version: "",
  paper: "a4", language: "en", region: none, body,
) = {
  set document(title: plain-title, author: plain-authors)
  set text(font: serif, size: 10.5pt, fill: ink, lang: language, region: region, number-type: "lining")
  set par(leading: 0.62em, spacing: 1.05em)
  set smartquote(enabled: false)
  set list(indent: 0.4em, spacing: 0.8em)
  set enum(indent: 0.4em, spacing: 0.8em)

  let letters = plain-title.clusters()
  let running-title = if letters.len() > 80 { letters.slice(0, 78).join().trim() + "…" } else { plain-title }
  set page(
    paper: paper,
    margin: (x: (if paper == "a4" { 210mm } else { 8.5in } - line-width) / 2, top: 22mm, bottom: 25mm),
    footer: context {
      set text(size: 8.5pt, fill: muted)
      grid(columns: (1fr, auto), column-gutter: 2em, running-title, {
        if version != "" [Version #version#h(0.6em)·#h(0.6em)]
        [Page #counter(page).display() of #counter(page).final().first()]
      })
    },
  )

  show heading: set text(size: 10.5pt, weight: "bold")
  show heading: set block(above: 1.5em, below: 0.85em)
  show heading.where(level: 1): set text(size: 15pt, fill: accent)
  show heading.where(level: 1): set block(above: 1.6em, below: 0.75em)
  show heading.where(level: 2): set text(size: 12pt, fill: accent)
  show heading: it => block(sticky: true, breakable: false, if it.numbering == none { it.body } else {
    grid(columns: 2, column-gutter: 0.65em, counter(heading).display(it.numbering), it.body)
  })
  show link: set text(fill: accent)
  show raw: set text(font: mono)
  show figure: set block(spacing: 1.7em)
  show figure.caption: it => block(width: 100%, align(left, text(size: 9.5pt, it.body)))
  show quote.where(block: true): it => block(stroke: (left: 1pt + rule), inset: (left: 10pt, y: 2pt), it.body)

  title-block(title, subtitle, authors, facts)
  body
}
