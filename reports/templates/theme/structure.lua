-- Label callouts, and wrap each table with its notes in a div of class "table-block".

local common = require("common")

-- A word as well as a colour, so that a warning survives grey print.
local LABELS = { ["callout-warning"] = "Warning.", ["callout-note"] = "Note." }

local function callout(div)
  local word = LABELS[div.classes[1]]
  if not word then
    return nil
  end
  local label = pandoc.Span({ pandoc.Strong(word) }, { class = "callout-label" })
  local first = div.content[1]
  if not (first and (first.t == "Para" or first.t == "Plain")) then
    div.content:insert(1, pandoc.Para({ label }))
  elseif #first.content > 0 and first.content[1].t ~= "Strong" then
    div.content[1] = pandoc.Para(common.join(label, pandoc.Space(), first.content))
  end
  return div
end

-- A column's title wraps as "Estimate" over "(95% CI)", never within the brackets.
local function bind_intervals(inlines)
  for i = #inlines - 2, 1, -1 do
    local level, name = inlines[i].text, inlines[i + 2] and inlines[i + 2].text
    if name and name:match("^CI%)?$") and level and level:match("%d%%$") and inlines[i + 1].t == "Space" then
      inlines[i] = pandoc.Str(level .. "\u{a0}" .. name)
      inlines:remove(i + 1)
      inlines:remove(i + 1)
    end
  end
  return inlines
end

local function group_tables(blocks)
  local grouped, open = pandoc.Blocks({}), nil
  for _, block in ipairs(blocks) do
    if block.t == "Table" then
      for _, row in ipairs(block.head.rows) do
        for _, cell in ipairs(row.cells) do
          cell.contents = cell.contents:walk({ Inlines = bind_intervals })
        end
      end
      open = pandoc.Div({ block }, { class = "table-block" })
      grouped:insert(open)
    elseif open and common.has(block, "table-note") then
      open.content:insert(block)
    else
      open = nil
      grouped:insert(block)
    end
  end
  return grouped
end

-- A div of one of these classes hands the other on to the table that it holds.
local HANDED_ON = { signature = "to-sign", answer = "stacks", ["key-results"] = "key-table" }

local function mark_table(div)
  local class = HANDED_ON[div.classes[1]]
  return class and div:walk({
    Div = function(inner)
      inner.classes:insert(class)
      return inner
    end,
  })
end

return function(doc)
  return doc:walk({ Div = callout, Blocks = group_tables }):walk({ Div = mark_table })
end
