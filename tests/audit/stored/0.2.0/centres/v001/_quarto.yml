# Lets `quarto render` make the report, with Quarto 1.9 or later. Work on a copy: a version must not change.
project:
  type: default
  render: [report.qmd]
filters:
  - {at: pre-ast, path: theme/quarto.lua}
