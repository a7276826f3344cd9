-- Word: named styles from word-styles.xml, planned column widths, and figures as PNG, which every Word can show.

local columns = require("columns")
local common = require("common")
local key_table = require("key_table")

local BLOCK_STYLES = {
  finding = "Finding",
  ["callout-warning"] = "Warning",
  ["callout-note"] = "Note",
  ["table-note"] = "Table Note",
  references = "Bibliography",
}
local SPAN_STYLES = { ["caption-label"] = "Caption Label", hash = "Verbatim Char", code = "Verbatim Char" }

local function styled(style, blocks)
  return pandoc.Div(blocks, { ["custom-style"] = style })
end

local function paragraph(style, inlines)
  -- The writer drops an empty paragraph, and its style with it.
  return styled(style, { pandoc.Para(#inlines > 0 and inlines or { pandoc.Str("\u{a0}") }) })
end

local function table_block(div)
  local tbl, to_sign = div.content[1], common.has(div, "to-sign")
  local plan = columns.plan(tbl, to_sign, 1.1) -- Calibri's digits are wider
  if common.has(div, "key-table") then
    plan = { size = key_table.SIZE - 0.5, share = key_table.shares(tbl, 1.05) }
    key_table.join(tbl)
  end
  local small = plan.size < 8 and " Tiny" or plan.size < 9 and " Small" or ""
  local function restyle(row, style)
    for _, cell in ipairs(row.cells) do
      cell.contents = { paragraph(style, common.inlines(cell.contents)) }
    end
  end
  for _, row in ipairs(tbl.head.rows) do
    restyle(row, "Table Heading" .. small)
  end
  for _, body in ipairs(tbl.bodies) do
    for _, row in ipairs(body.body) do
      if common.is_subheading(row) then
        row.cells = { pandoc.Cell(row.cells[1].contents, "AlignLeft", 1, #tbl.colspecs) }
        restyle(row, "Table Subheading")
      else
        restyle(row, to_sign and "Table Signature" or "Table Text" .. small)
      end
    end
  end
  tbl.colspecs = tbl.colspecs:map(function(spec, i) return { spec[1], plan.share[i] } end)
  div.content[1] = tbl
  if #div.content == 1 then
    div.content:insert(paragraph("Table End", {}))
  end
  return div.content
end

local function block(div)
  if common.has(div, "table-block") then
    return table_block(div)
  end
  local style = BLOCK_STYLES[div.classes[1]]
  -- A tight list would keep its own style, and fall out of the box.
  return style and styled(style, div.content:walk({ Plain = function(plain) return pandoc.Para(plain.content) end }))
end

local function span(element)
  local style = SPAN_STYLES[element.classes[1]]
  return style and pandoc.Span(element.content, { ["custom-style"] = style })
end

local function with_number(number, title)
  return number and common.join(pandoc.Str(number .. "\u{2002}"), title) or title
end

local function heading(header)
  return pandoc.Header(header.level, with_number(header.attributes.number, header.content), { id = header.identifier })
end

local function image(img)
  local path, is_drawn = img.src:gsub("%.svg$", ".png")
  local _, content = pandoc.mediabag.lookup(path) -- Under Quarto a drawn one is there already.
  if not content then
    content = assert(common.read(path))
    pandoc.mediabag.insert(path, common.MEDIA_TYPES[path:match("%l+$")], content)
  end
  local size = pandoc.image.size(content)
  local natural = size.width / (is_drawn > 0 and 200 or size.dpi_horz) -- SVG is drawn at 200 pixels an inch.
  local percent, shape = tonumber((img.attributes.width or ""):match("%d+")), size.width / size.height
  local inches = math.min(percent and 6.5 * percent / 100 or natural, 6.5, 8 * shape)
  if path:match("^images/logo") then
    inches = math.min(2.4, 0.45 * shape)
  end
  return pandoc.Image(img.caption, path, "", { width = ("%.3fin"):format(inches) })
end

-- Plain links, because a contents field makes Word ask a question each time the file is opened.
local function contents(sections)
  local blocks = pandoc.Blocks({ paragraph("TOC Heading", pandoc.Inlines("Contents")) })
  for _, section in ipairs(sections) do
    local link = pandoc.Link(with_number(section.number, section.title), "#" .. section.identifier)
    blocks:insert(paragraph("Contents " .. section.level, { link }))
  end
  return pandoc.Div(blocks)
end

return function(doc, sections)
  common.insert_contents(doc.blocks, contents(sections))
  doc.blocks:insert(1, styled("Facts", common.fact_lines(doc.meta)))
  local logo = common.logo()
  if logo then
    doc.blocks:insert(1, paragraph("Facts", { pandoc.Span(logo) })) -- Alone, Quarto would make a figure of it.
  end
  -- The writer stores every other key as a document property; the footer takes the version from there.
  local meta = doc.meta
  doc.meta = {
    title = meta.title, subtitle = meta.subtitle, author = meta.author, lang = meta.lang,
    version = meta.version, papersize = meta.papersize,
  }
  return doc:walk({ Div = block }):walk({ Span = span, Header = heading, Image = image })
end
