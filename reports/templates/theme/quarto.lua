-- For Quarto only: what its own templates lack. It is run by Quarto's pandoc, beside theme/ and figures/.

local common = dofile("theme/common.lua")

-- Quarto needs rsvg-convert to put an SVG in a Word file, so Word gets the PNG that qrlife has made.
function Image(img)
  if FORMAT == "docx" then
    img.src = img.src:gsub("%.svg$", ".png")
    img.attributes.width = "100%"
    return img
  end
end

-- Pandoc's Typst writer lets a leading "= ", "- ", "+ ", "/ " or "1. " through as markup.
function Str(str)
  if FORMAT == "typst" and (str.text:match("^[=+/-]+$") or str.text:match("^%d+%.$")) then
    return pandoc.RawInline("typst", (str.text:gsub("%p", "\\%0")))
  end
end

function Pandoc(doc)
  doc.blocks:insert(1, pandoc.Div(common.fact_lines(doc.meta)))
  return doc
end
