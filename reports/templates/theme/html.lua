-- HTML: one file with its figures inside, each table in a box that scrolls, and a contents list.

local columns = require("columns")
local common = require("common")
local key_table = require("key_table")

local BASE64 = {}
for i, byte in ipairs({ ("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"):byte(1, -1) }) do
  BASE64[i - 1] = string.char(byte)
end

-- Figures repeat few runs of three bytes, so each is worked out once.
local ENCODED = setmetatable({}, {
  __index = function(known, bytes)
    local a, b, c = bytes:byte(1, 3)
    local n = a << 16 | (b or 0) << 8 | (c or 0)
    local third, fourth = b and BASE64[n >> 6 & 63] or "=", c and BASE64[n & 63] or "="
    known[bytes] = BASE64[n >> 18] .. BASE64[n >> 12 & 63] .. third .. fourth
    return known[bytes]
  end,
})

local function base64(data)
  return (data:gsub("..?.?", ENCODED))
end

local function image(img)
  local content, suffix = assert(common.read(img.src)), img.src:match("%l+$")
  if img.src:match("^images/") then
    img.classes = { "supplied" }
  else
    -- Few readers have DejaVu Sans. Verdana has nearly the same widths, so labels stay in their places.
    content = content:gsub('( style="[^"<>]-\'DejaVu Sans\')', "%1, Verdana, sans-serif")
  end
  img.src = "data:" .. common.MEDIA_TYPES[suffix] .. ";base64," .. base64(content)
  return img
end

-- MathML, which a browser shows without a script.
local function equation(math)
  return pandoc.RawInline("html", common.equation(math, "html"))
end

-- A box that scrolls must be reachable, and named, for those who use a keyboard or a screen reader.
local function scrolling(content, name)
  -- Pairs in a list, because the order of a Lua table's keys changes from run to run.
  local attributes = { { "tabindex", "0" }, { "role", "group" }, { "aria-label", name } }
  return pandoc.Div(content, pandoc.Attr("", { "scroll" }, attributes))
end

local function name_of(caption)
  return #caption > 0 and pandoc.utils.stringify(common.inlines(caption)[1]) or "Table"
end

local function figure(fig)
  fig.content = { scrolling(fig.content, name_of(fig.caption.long)) }
  return fig
end

local function table_block(div)
  if not common.has(div, "table-block") then
    return nil
  end
  local tbl = div.content:remove(1)
  local plan = columns.plan(tbl, common.has(div, "to-sign"))
  local stacks, labels = common.has(div, "stacks"), {}
  local key_layout = common.has(div, "key-table") and key_table.join(tbl)
  for i, cell in ipairs((stacks or key_layout) and tbl.head.rows[1].cells or {}) do
    labels[i] = pandoc.utils.stringify(cell.contents)
  end
  tbl.colspecs = tbl.colspecs:map(function(spec) return { spec[1] } end)
  for _, body in ipairs(tbl.bodies) do
    for number, row in ipairs(body.body) do
      if key_layout then
        row.classes = key_layout[number].opens and { "opens" } or {}
        for i, cell in ipairs(row.cells) do
          local column = key_layout[number].columns[i]
          cell.classes, cell.attributes["data-label"] = { "key-" .. column }, labels[column]
        end
      elseif #plan.rows[number] == 0 then
        row.cells = { pandoc.Cell(row.cells[1].contents, "AlignLeft", 1, #tbl.colspecs) }
        row.classes = { "subheading" }
      else
        for i, cell in ipairs(row.cells) do
          if stacks then
            cell.attributes["data-label"] = labels[i]
            cell.contents = #cell.contents > 0 and { pandoc.Plain(pandoc.Span(common.inlines(cell.contents))) } or {}
          elseif columns.measure(plan.rows[number][i].text) > columns.SHORT_CELL then
            cell.classes = { "long" }
          end
        end
      end
    end
  end
  local caption, identifier = tbl.caption.long, tbl.identifier
  tbl.caption, tbl.identifier = { long = {} }, ""
  if #caption > 0 then
    tbl.attributes["aria-labelledby"] = identifier .. "-caption"
  end
  div.content:insert(1, scrolling({ tbl }, name_of(caption)))
  if #caption > 0 then
    div.content:insert(1, pandoc.Div(caption, { id = identifier .. "-caption", class = "caption" }))
  end
  div.identifier = identifier
  div.classes:extend({ plan.size < 9 and "dense" or "roomy", plan.height < 400 and "whole" or "tall" })
  return div
end

local function with_number(number, title)
  return number and common.join(pandoc.Span(number, { class = "number" }), pandoc.Space(), title) or title
end

local function heading(header)
  -- The title is the page's only h1.
  local content = with_number(header.attributes.number, header.content)
  return pandoc.Header(math.min(header.level + 1, 6), content, { id = header.identifier })
end

local function contents(sections)
  local blocks = pandoc.Blocks({ pandoc.RawBlock("html", '<nav aria-label="Contents">\n<h2>Contents</h2>\n<ul>') })
  for _, section in ipairs(sections) do
    blocks:insert(pandoc.Plain({
      pandoc.RawInline("html", ('<li class="level-%d">'):format(section.level)),
      pandoc.Link(with_number(section.number, { pandoc.Span(section.title) }), "#" .. section.identifier),
      pandoc.RawInline("html", "</li>"),
    }))
  end
  blocks:insert(pandoc.RawBlock("html", "</ul>\n</nav>"))
  return pandoc.Div(blocks)
end

return function(doc, sections)
  common.insert_contents(doc.blocks, contents(sections))
  doc.meta.pagetitle = pandoc.Inlines(pandoc.utils.stringify(doc.meta.title))
  local logo = common.logo()
  doc.meta["report-logo"] = logo and pandoc.Inlines({ logo })
  -- The images go last, so that no other pass carries their data.
  return doc:walk({ Figure = figure, Div = table_block, Header = heading }):walk({ Image = image, Math = equation })
end
