-- The table of key results. Its columns are: among, outcome, group, counts, estimate, effect, plot and p.

local columns = require("columns")
local common = require("common")

local GROUP, COUNTS, ESTIMATE, EFFECT, PLOT, P = 3, 4, 5, 6, 7, 8
local LINE, PLOT_WIDTH = 468, 52 -- points
local PADDING = 0.7 -- ems, both sides of a cell together
local WIDEST = { [GROUP] = 7.6, [COUNTS] = 6.5, [ESTIMATE] = 5.5, [EFFECT] = 11.5, [P] = 3.6 } -- ems; longer text wraps

local key_table = { SIZE = 8, PADDING = PADDING }

local function is_empty(cell)
  return #cell.contents == 0
end

-- An estimate with its own interval takes the room of the effect and the plot, which it does not need.
local function runs_on(cells)
  return not is_empty(cells[ESTIMATE]) and is_empty(cells[EFFECT]) and is_empty(cells[PLOT])
end

-- A term of a model has no counts and no estimate, and its long label takes their room.
local function is_only_a_label(cells)
  return is_empty(cells[COUNTS]) and is_empty(cells[ESTIMATE])
end

-- Each column's share of the line. `wider` allows for a font that is wider than Libertinus Serif by that factor.
function key_table.shares(tbl, wider)
  local widths, left = {}, LINE
  for column, widest in pairs(WIDEST) do
    local width = select(2, columns.measure(pandoc.utils.stringify(tbl.head.rows[1].cells[column].contents))) * 1.1
    for _, row in ipairs(common.body_rows(tbl)) do
      if not (column == ESTIMATE and runs_on(row.cells) or column == GROUP and is_only_a_label(row.cells)) then
        width = math.max(width, (columns.measure(pandoc.utils.stringify(row.cells[column].contents))))
      end
    end
    widths[column] = (math.min(width, widest) * (wider or 1) + PADDING) * key_table.SIZE
  end
  widths[P] = widths[P] * (wider and columns.SPARE_FOR_P or 1)
  widths[PLOT] = PLOT_WIDTH + PADDING * key_table.SIZE
  for column = GROUP, P do
    left = left - widths[column]
  end
  widths[1], widths[2] = 0.52 * left, 0.48 * left
  return pandoc.List(widths):map(function(width) return width / LINE end)
end

-- Join the cells that span rows or columns. The result has, for each row, `opens` if it is the first of its key
-- result, `closes` if it is the last, and the `columns` in which its remaining cells start.
function key_table.join(tbl)
  local rows, layout = tbl.bodies[1].body, {}
  local p_is_shared
  for i, row in ipairs(rows) do
    local cells, opens = row.cells, not is_empty(row.cells[1])
    if opens then
      local last = i
      p_is_shared = true
      while rows[last + 1] and is_empty(rows[last + 1].cells[1]) do
        last = last + 1
        p_is_shared = p_is_shared and is_empty(rows[last].cells[P])
      end
      cells[1].row_span, cells[2].row_span = last - i + 1, last - i + 1
      cells[P].row_span = p_is_shared and last - i + 1 or 1
    end
    local wide = runs_on(cells) and ESTIMATE or is_only_a_label(cells) and GROUP
    if wide then
      cells[wide].col_span = 3
    end
    local kept = pandoc.List()
    layout[i] = { opens = opens, closes = not rows[i + 1] or not is_empty(rows[i + 1].cells[1]), columns = {} }
    for column, cell in ipairs(cells) do
      local from_above = not opens and (column <= 2 or column == P and p_is_shared)
      if not from_above and not (wide and column > wide and column < wide + 3) then
        kept:insert(cell)
        layout[i].columns[#kept] = column
      end
    end
    row.cells = kept
  end
  return layout
end

return key_table
