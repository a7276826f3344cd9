-- For Quarto only. The theme's filter does the layout before Quarto's own would, which breaks numbers in two and
-- adds scripts. It is run by Quarto's pandoc, beside theme/ and figures/.

local function theme(name)
  return dofile("theme/" .. name .. ".lua")
end

package.loaded.common = theme("common")
package.loaded.columns = theme("columns")
package.loaded.key_table = theme("key_table")

-- Quarto's reader leaves a table's identifier in its caption.
local function identified(tbl)
  local caption = tbl.caption.long[1]
  local last = caption and caption.content[#caption.content]
  local identifier = last and last.t == "Str" and last.text:match("^{#(tbl%-.+)}$")
  if identifier then
    caption.content:remove()
    tbl.identifier, tbl.caption = identifier, { long = { caption } }
    return tbl
  end
end

-- A shortcode in a template is text, as it is to the default renderer.
local function as_written(span)
  local written = span.attributes["data-is-shortcode"] and (span.attributes["data-raw"] or span.attributes["data-value"])
  return written and pandoc.Inlines((written:gsub("[{}]", "%0\u{2060}")))
end

-- Word needs a PNG of each figure, which Quarto's Typst can draw.
local function draw(img)
  if not img.src:match("%.svg$") then
    return
  end
  local path = '"/' .. img.src:gsub('[\\"]', "\\%0") .. '"'
  local page = "#set page(width: auto, height: auto, margin: 0pt)\n"
    .. ("#context image(%s, width: calc.min(6.5in, measure(image(%s)).width))"):format(path, path)
  local png = pandoc.pipe(quarto.paths.typst(), { "compile", "--root=.", "--format=png", "--ppi=200", "-", "-" }, page)
  pandoc.mediabag.insert(img.src:gsub("%.svg$", ".png"), "image/png", png)
end

-- Quarto would number whatever is named tbl- or fig- again, and wrap it in a table of its own.
local function renamed(name)
  return (name:gsub("^(#?)tbl%-", "%1table-"):gsub("^(#?)fig%-", "%1figure-"))
end

local OUT_OF_SIGHT = {
  Link = function(link)
    link.target = renamed(link.target)
    return link
  end,
  Table = function(tbl)
    local caption = pandoc.Div(tbl.caption.long, { ["custom-style"] = "Table Caption", id = renamed(tbl.identifier) })
    tbl.identifier, tbl.caption = "", { long = {} }
    return { caption:walk({ Plain = function(plain) return pandoc.Para(plain.content) end }), tbl }
  end,
  Figure = function(fig)
    local function paragraph(style, blocks)
      return pandoc.Div({ pandoc.Para(package.loaded.common.inlines(blocks)) }, { ["custom-style"] = style })
    end
    -- An image that stood alone would become a figure again.
    local image = fig.content:walk({ Image = function(img) return pandoc.Span(img) end })
    local parts = { paragraph("Captioned Figure", image), paragraph("Image Caption", fig.caption.long) }
    return pandoc.Div(parts, { id = renamed(fig.identifier) })
  end,
}

function Pandoc(doc)
  local format = FORMAT:match("html") or FORMAT
  doc = theme("clean")(doc:walk({ Table = identified, Span = as_written }))
  if format == "docx" then
    doc:walk({ Image = draw })
    pandoc.Inlines({ package.loaded.common.logo() }):walk({ Image = draw })
  end
  local numbered, sections = theme("numbering")(doc)
  local meta = numbered.meta
  doc = theme(({ html = "html", typst = "typst", docx = "word" })[format])(theme("structure")(numbered), sections)
  if format == "docx" then
    return pandoc.Pandoc(doc.blocks:walk(OUT_OF_SIGHT), meta)
  end
  local body = pandoc.write(pandoc.Pandoc(doc.blocks), format, { wrap_text = "none" })
  -- Quarto looks for shortcodes in raw text too, and drops all that follows an unclosed one. typst.lua writes none.
  body = format == "html" and body:gsub("{", "&#123;") or body
  return pandoc.Pandoc({ pandoc.RawBlock(format, body) }, doc.meta)
end
