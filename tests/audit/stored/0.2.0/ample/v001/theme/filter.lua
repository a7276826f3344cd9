-- What Quarto would add to pandoc, for the few conventions that report.qmd uses.
-- Pandoc runs in a scratch folder that holds report.qmd, figures/ and theme/.

package.path = "theme/?.lua"

local clean = require("clean")
local numbering = require("numbering")
local structure = require("structure")
local output = require(({ html5 = "html", typst = "typst", docx = "word" })[FORMAT])

function Pandoc(doc)
  local numbered, sections = numbering(clean(doc))
  return output(structure(numbered), sections)
end
