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

function Pandoc(doc)
  for i, fact in ipairs(common.facts(doc.meta)) do
    local label = pandoc.Strong(common.join(fact.label, pandoc.Str(":")))
    doc.blocks:insert(i, pandoc.Para(common.join(label, pandoc.Space(), fact.value)))
  end
  return doc
end
