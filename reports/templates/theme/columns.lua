-- Choose a table's type size and column widths for a printed page, from estimated widths of its text.
--
-- Each column has four widths, from the least it can bear to the most it can use: its longest word; short
-- cells such as "9.4 (7.1 to 13.0)" unbroken; every cell on one line; the header on one line too. The table
-- gets the most generous of these that fits, and the rest of the line is shared towards the next.

local common = require("common")

local LINE = 468 -- points: 6.5 inches, as the figures
local SIZES = { 9.5, 9, 8.5, 8, 7.5, 7 }
local SMALLEST_FOR_COMFORT = 8.5 -- below this, wrapping a cell is better than shrinking the type
local PADDING = 0.9 -- ems, both sides of a cell together
local SHORT_CELL = 11.5
local SHORT_HEADER = 4.4
local LONGEST_WORD = 9
local BOLD = 1.1

local columns = { SHORT_CELL = SHORT_CELL }
-- A word processor that lacks the font takes a wider one, and would break "<0.001" into "<0.00" and "1".
columns.SPARE_FOR_P = 1.3

local WIDTHS = {} -- ems, rounded up from Libertinus Serif
for characters, width in pairs({
  [" .,:;'!|\u{a0}’"] = 0.26,
  ["iljtfrI()[]-/J"] = 0.34,
  ["0123456789acesz"] = 0.47,
  ["bdghknopquvxy_*?\"$"] = 0.53,
  ["<>=+−–≤≥BEFLPSTZ"] = 0.6,
  ["mw%"] = 0.8,
}) do
  for _, code in utf8.codes(characters) do
    WIDTHS[code] = width
  end
end
WIDTHS[77], WIDTHS[87] = 0.9, 0.97 -- M and W

-- The width of a text and of its longest word. Chinese, Japanese and Korean may break after any character.
function columns.measure(text)
  local total, word, longest = 0, 0, 0
  for _, code in utf8.codes(text) do
    local width = WIDTHS[code] or (code < 0x2000 and 0.72 or 1)
    total = total + width
    word = (code == 32 or code >= 0x2e80) and 0 or word + width
    longest = math.max(longest, word, width)
  end
  return total, longest
end

local function cell_widths(cell, scale)
  local total, word, lines = 0, 0, 0
  local contents = cell.contents
  local words = common.words(contents)
  local text = words or pandoc.utils.stringify(contents:walk({ LineBreak = function() return pandoc.Str("\n") end }))
  for line in text:gmatch("[^\n]+") do
    local own, longest = columns.measure(line)
    total, word, lines = math.max(total, own), math.max(word, longest), lines + 1
  end
  local first = not words and contents[1] and contents[1].content[1]
  if first and first.t == "Strong" then
    scale = BOLD
  elseif first and (first.t == "Code" or common.has(first, "hash")) then
    scale = 1.08
  end
  return total * scale, math.min(word * scale, LONGEST_WORD), lines, words, text
end

local function wishes(tbl, rows)
  local levels = { {}, {}, {}, {} }
  for i = 1, #tbl.colspecs do
    local header, word, body = 0, 1, 0
    for _, row in ipairs(tbl.head.rows) do
      header, word = cell_widths(row.cells[i] or row.cells[1], BOLD)
    end
    for _, cells in ipairs(rows) do
      if cells[i] then
        body, word = math.max(body, cells[i].total), math.max(word, cells[i].word)
      end
    end
    local title = header <= SHORT_HEADER and header or math.min(header / 2.5, SHORT_CELL)
    local snug = math.max(word, math.min(body, SHORT_CELL), title)
    local easy = math.max(snug, body, header <= SHORT_CELL and header or 0)
    for level, width in ipairs({ word, snug, easy, math.max(easy, header) }) do
      levels[level][i] = width + PADDING
    end
  end
  return levels
end

local function sum(widths)
  local total = 0
  for _, width in ipairs(widths) do
    total = total + width
  end
  return total
end

local function type_size(levels, line)
  for _, size in ipairs(SIZES) do
    if sum(levels[size > SMALLEST_FOR_COMFORT and 2 or 1]) * size <= line then
      return size
    end
  end
  return SIZES[#SIZES]
end

local function share(levels, room)
  local lower = {}
  for _, upper in ipairs(levels) do
    if sum(upper) > room then
      local part, widths = (room - sum(lower)) / (sum(upper) - sum(lower)), {}
      for i, width in ipairs(upper) do
        widths[i] = (lower[i] or 0) + part * (width - (lower[i] or 0))
      end
      return widths
    end
    lower = upper
  end
  local widths = {}
  for i, width in ipairs(lower) do
    widths[i] = width + (room - sum(lower)) / #lower
  end
  return widths
end

-- The plan has `size` in points and, for each column, its `share` of the line and its `room` for text in ems.
-- `height` and `tallest_row` are estimates in points.
-- `rows` has each cell's `text` and, if it holds only words, its `words`; a sub-heading has no cells. To read a cell
-- from pandoc is the slowest part of a long report, so it is done once.
-- `wider` allows for a font that is wider than Libertinus Serif by that factor.
function columns.plan(tbl, to_sign, wider)
  local line = LINE / (wider or 1)
  local rows = common.body_rows(tbl):map(function(row)
    return common.is_subheading(row) and {} or row.cells:map(function(cell)
      local total, word, lines, words, text = cell_widths(cell, 1)
      total = to_sign and math.max(total, SHORT_CELL) or total
      if wider and text:match("^[<>]?0%.%d+$") then
        total, word = total * columns.SPARE_FOR_P, word * columns.SPARE_FOR_P
      end
      return { total = total, word = word, lines = lines, words = words, text = text }
    end)
  end)
  local levels = wishes(tbl, rows)
  local plan = { size = type_size(levels, line), share = {}, room = {}, height = 30, tallest_row = 0, rows = rows }
  for i, width in ipairs(share(levels, line / plan.size)) do
    plan.share[i], plan.room[i] = width * plan.size / line, width - PADDING
  end
  for _, cells in ipairs(rows) do
    local lines = 1
    for i, cell in ipairs(cells) do
      lines = math.max(lines, cell.lines, math.ceil(cell.total / math.max(plan.room[i], 1) - 0.01))
    end
    local height = (lines * 1.2 + 0.5) * plan.size
    plan.height, plan.tallest_row = plan.height + height, math.max(plan.tallest_row, height)
  end
  return plan
end

return columns
