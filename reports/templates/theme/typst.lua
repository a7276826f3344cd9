-- PDF: calls to the functions of theme.typ.

local columns = require("columns")
local common = require("common")
local key_table = require("key_table")

local BLOCKS = { "finding", "callout-warning", "callout-note", "table-note", "references", "small" }
local COMPACT = "#set text(size: 8.5pt)\n#set par(leading: 0.45em, spacing: 0.65em)" -- for a crowded page one
local SPANS = { "caption-label", "hash", "code" }
local ALIGNMENTS = { AlignRight = "right", AlignCenter = "center" }
local LONGEST_WORD = 16 -- ems; in running text, a longer word may break anywhere
local KEEP_WHOLE = 210 -- points; a taller table may run over a page break

local function raw(text)
  return pandoc.RawInline("typst", text)
end

local function quoted(text)
  return '"' .. text:gsub('[\\"]', "\\%0"):gsub("\n", "\\n"):gsub("{", "\\u{7b}") .. '"' -- No "{{<" for Quarto.
end

local function label(identifier)
  return identifier ~= "" and "#label(" .. quoted(identifier) .. ")" or ""
end

local function call(opening, inlines, closing)
  return common.join(raw(opening .. "["), inlines, raw("]" .. (closing or "")))
end

local function around(opening, blocks, closing)
  return common.join(pandoc.RawBlock("typst", opening .. "["), blocks, pandoc.RawBlock("typst", "]" .. (closing or "")))
end

-- Pandoc's own escaping lets a leading "= ", "- ", "+ " or "/ " through as markup, so all text is escaped here.
local function inert(text)
  return (text:gsub("[!-/:-@[-`{-~]", "\\%0"))
end

-- A word too wide for its place may break after an underscore or a slash or, failing that, anywhere.
local function breaking_words_over(room)
  local function too_wide(text)
    return select(2, columns.measure(text)) > room + 0.05
  end
  return function(str)
    if too_wide(str.text) then
      local pieces = str.text:gsub("[^_/]*[_/]?", function(piece)
        return (too_wide(piece) and "anywhere(%s)," or "%s,"):format(quoted(piece))
      end)
      return raw("#pieces(" .. pieces .. ");")
    end
  end
end

local function span(element)
  for _, class in ipairs(SPANS) do
    if common.has(element, class) then
      return raw(("#%s(%s);"):format(class, quoted(pandoc.utils.stringify(element))))
    end
  end
  return element.identifier ~= "" and common.join(raw("#box[]" .. label(element.identifier)), element.content)
    or element.content
end

-- A cell of words that all fit, as Typst's source; otherwise nil.
local function simple_cell(words, room)
  if words and select(2, columns.measure(words)) <= math.min(room, LONGEST_WORD) then
    return "[" .. inert(words):gsub("\n", " \\ ") .. "]"
  end
end

local function cell_text(cell, room, closing)
  local simple = simple_cell(common.words(cell.contents), room)
  if simple then
    return { raw(simple .. closing) }
  end
  return call("", common.inlines(cell.contents):walk({ Span = span }):walk({ Str = breaking_words_over(room) }), closing)
end

local function table_block(div)
  local tbl, to_sign = div.content:remove(1), common.has(div, "to-sign")
  local plan = columns.plan(tbl, to_sign)
  local widths, alignments = {}, {}
  for i, spec in ipairs(tbl.colspecs) do
    widths[i], alignments[i] = ("%.4ffr,"):format(plan.share[i]), (ALIGNMENTS[spec[1]] or "left") .. ","
  end
  local notes = columns.measure(pandoc.utils.stringify({ tbl.caption.long, div.content })) / 4 -- about, in points
  local whole, whole_rows = plan.height + notes < KEEP_WHOLE, plan.tallest_row < KEEP_WHOLE
  local text = pandoc.List({
    raw(("#report-table(columns: (%s), align: (%s), "):format(table.concat(widths), table.concat(alignments))),
    raw(("size: %gpt, whole: %s, whole-rows: %s, to-sign: %s,\n"):format(plan.size, whole, whole_rows, to_sign)),
  })
  if #tbl.caption.long > 0 then
    text:extend(call("caption: ", common.inlines(tbl.caption.long), ",\n"))
  end
  if #tbl.head.rows > 0 then
    text:insert(raw("header: ("))
    for i, cell in ipairs(tbl.head.rows[1].cells) do
      text:extend(cell_text(cell, plan.room[i] / 1.1, ","))
    end
    text:insert(raw("),\n"))
  end
  local waiting = {} -- Simple cells in a row are handed to pandoc as one piece.
  local function add(inlines)
    text:insert(raw(table.concat(waiting)))
    text:extend(inlines)
    waiting = {}
  end
  for number, row in ipairs(common.body_rows(tbl)) do
    if #plan.rows[number] == 0 then
      add(call(("subheading(%d)"):format(#widths), common.inlines(row.cells[1].contents), ",\n"))
    end
    for i, cell in ipairs(plan.rows[number]) do
      local simple, closing = simple_cell(cell.words, plan.room[i]), i == #widths and ",\n" or ","
      if simple then
        waiting[#waiting + 1] = simple .. closing
      else
        add(cell_text(row.cells[i], plan.room[i], closing))
      end
    end
  end
  add({})
  local closing = ")" .. label(tbl.identifier)
  if tbl.identifier == "tbl-inputs" then -- A signature belongs on the page of the hashes.
    return around("#block(sticky: true)", common.join(pandoc.Plain(common.join(text, raw(closing))), div.content))
  elseif #div.content == 0 then
    return { pandoc.Plain(common.join(text, raw(closing))) }
  end
  return common.join(pandoc.Plain(text), around("notes: ", div.content, closing))
end

-- A rule parts the key results, and the lines of one key result stand close together.
local function key_block(div)
  local tbl = div.content:remove(1)
  local shares = key_table.shares(tbl)
  local widths = shares:map(function(share) return ("%.4ffr,"):format(share) end)
  local function room(column)
    return shares[column] * 468 / key_table.SIZE - key_table.PADDING
  end
  local text = pandoc.Inlines({
    raw(("#report-table(columns: (%s), align: (%s), "):format(table.concat(widths), ("left,"):rep(#widths))),
    raw(("size: %gpt, whole: false,\n"):format(key_table.SIZE)),
  })
  text:insert(raw("table.header("))
  local padding = ("x: %gem"):format(key_table.PADDING / 2)
  for column, cell in ipairs(tbl.head.rows[1].cells) do
    text:insert(raw(("table.cell(align: bottom, stroke: (top: none, bottom: 0.5pt + accent), inset: (%s), strong("):format(padding)))
    text:extend(cell_text(cell, room(column), ")),"))
  end
  text:insert(raw("),\n"))
  local layout = key_table.join(tbl)
  for i, row in ipairs(common.body_rows(tbl)) do
    for j, cell in ipairs(row.cells) do
      local column = layout[i].columns[j]
      local top, bottom = layout[i].opens and 0.42 or 0.25, layout[i + cell.row_span - 1].closes and 0.42 or 0.25
      local options = ("rowspan: %d, colspan: %d, "):format(cell.row_span, cell.col_span)
        .. ("inset: (%s, top: %gem, bottom: %gem), "):format(padding, top, bottom)
        .. (layout[i].opens and "" or "stroke: (top: none), ")
      text:insert(raw("table.cell(" .. options))
      text:extend(cell_text(cell, room(column) * cell.col_span, "),\n"))
    end
  end
  local notes = common.join(pandoc.RawBlock("typst", "#show par: set text(size: 7.5pt)"), div.content)
  return around("#block(spacing: 0.9em)", common.join(pandoc.Plain(text), around("notes: ", notes, ")")))
end

local function block(div)
  if common.has(div, "key-table") and common.has(div, "table-block") then
    return key_block(div)
  elseif common.has(div, "table-block") then
    return table_block(div)
  end
  for _, class in ipairs(BLOCKS) do
    if common.has(div, class) then
      local setting = common.has(div, "compact") and { pandoc.RawBlock("typst", COMPACT) } or {}
      return around("#" .. class, common.join(setting, div.content))
    end
  end
  return div.content
end

local BEFORE = { ["sec-appendix"] = "#pagebreak(weak: true)" }

local function heading(header)
  local number = header.attributes.number
  local numbering = number and "(..) => " .. quoted(number) or "none"
  local opening = ("#heading(level: %d, numbering: %s)"):format(header.level, numbering)
  opening = (BEFORE[header.identifier] or "") .. opening
  return pandoc.Para(call(opening, header.content, label(header.identifier)))
end

local function image(img)
  local path, alt = quoted("/" .. img.src), quoted(pandoc.utils.stringify(img.caption))
  local width = img.attributes.width and ", width: " .. img.attributes.width or ""
  return raw(("#fitted-image(%s, %s%s);"):format(path, alt, width))
end

-- PDF/UA wants a description of each equation, and gets its TeX.
local function equation(math)
  local is_block = math.mathtype == "DisplayMath"
  local notation = common.equation(math, "typst")
  return raw(("#math.equation(block: %s, alt: %s, %s.body);"):format(is_block, quoted(math.text), notation))
end

local function figure(fig)
  -- No figure floats. At the top or the foot of a page, it could stand under the heading of another analysis.
  local opening = "#figure(kind: image, numbering: none, caption: "
  local caption = call(opening, common.inlines(fig.caption.long), ")")
  return pandoc.Para(common.join(caption, call("", common.inlines(fig.content), label(fig.identifier))))
end

local function link(a)
  local target = a.target:sub(1, 1) == "#" and "label(" .. quoted(a.target:sub(2)) .. ")" or quoted(a.target)
  return call("#link(" .. target .. ")", a.content, ";")
end

local long_word = breaking_words_over(LONGEST_WORD)

local function word(str)
  return long_word(str) or raw(inert(str.text))
end

return function(doc)
  local meta = doc.meta
  local function plain(value)
    return pandoc.Inlines({ raw(quoted(pandoc.utils.stringify(value or ""))) })
  end
  local language, region = pandoc.utils.stringify(meta.lang):match("^(%a%a%a?)%-?(%a?%a?)$")
  meta.plain = {
    title = plain(meta.title),
    version = plain(meta.version),
    authors = (meta.author or pandoc.List()):map(plain),
    paper = plain(pandoc.utils.stringify(meta.papersize or ""):find("letter") and "us-letter" or "a4"),
    language = plain(language or "en"),
    region = region and #region == 2 and plain(region) or "none",
  }
  local logo = common.logo()
  local sized = 'context image(%s, width: calc.min(60mm, 10mm * { let size = measure(image(%s)); size.width / size.height }))'
  meta["report-logo"] = logo and pandoc.Inlines({ raw(sized:format(quoted("/" .. logo.src), quoted("/" .. logo.src))) })
  doc.meta = meta
  common.insert_contents(doc.blocks, pandoc.RawBlock("typst", "#contents()"))
  -- Tables go first, since their columns are planned from text that the later passes make raw.
  return doc
    :walk({ Div = block })
    :walk({ Span = span, Image = image, Link = link, Header = heading, Figure = figure })
    :walk({ Str = word, Math = equation })
end
