-- Small things that the filter's parts share.

local common = {}

-- qrlife collects lines in pandoc's own form as the step's warnings.
function common.warn(message)
  io.stderr:write("[WARNING] ", message, "\n")
end

function common.read(path)
  local file = io.open(path, "rb")
  if file then
    local content = file:read("a")
    file:close()
    return content
  end
end

common.MEDIA_TYPES = { svg = "image/svg+xml", png = "image/png", jpg = "image/jpeg" }

-- The study's logo as an image, or nil. It is found by its name, so a header of the user's own need not mention it.
function common.logo()
  for _, suffix in ipairs({ "svg", "png", "jpg" }) do
    if common.read("images/logo." .. suffix) then
      return pandoc.Image("Logo", "images/logo." .. suffix)
    end
  end
end

-- One equation in a format's own notation.
function common.equation(math, format)
  local alone = pandoc.Pandoc({ pandoc.Plain({ math }) })
  return (pandoc.write(alone, format, { html_math_method = "mathml", wrap_text = "none" }):gsub("%s+$", ""))
end

function common.has(element, class)
  return element.classes ~= nil and element.classes:includes(class)
end

-- Pieces, each an element or a list of elements, as one list.
function common.join(...)
  local joined = pandoc.List()
  for _, piece in ipairs({ ... }) do
    if piece.t then
      joined:insert(piece)
    else
      joined:extend(piece)
    end
  end
  return joined
end

function common.inlines(blocks)
  return pandoc.utils.blocks_to_inlines(blocks, { pandoc.LineBreak() })
end

-- The text of a cell with "\n" for each break, or nil if it holds more than words. This is far quicker than a walk.
function common.words(blocks)
  local parts, first = {}, blocks[1]
  for i, inline in ipairs(first and first.tag == "Plain" and first.content or {}) do
    local kind = inline.tag
    parts[i] = kind == "Str" and inline.text or kind == "Space" and " " or kind == "LineBreak" and "\n" or nil
    if not parts[i] then
      return nil
    end
  end
  return #blocks == math.min(#parts, 1) and table.concat(parts) or nil
end

function common.body_rows(tbl)
  local rows = pandoc.List()
  for _, body in ipairs(tbl.bodies) do
    rows:extend(body.body)
  end
  return rows
end

-- A row whose only filled cell is a bold first cell is a sub-heading across the table.
function common.is_subheading(row)
  local cells = row.cells
  for i = 2, #cells do
    if #cells[i].contents > 0 then
      return false
    end
  end
  local first = common.inlines(cells[1].contents)
  return #first == 1 and first[1].t == "Strong"
end

-- The summary comes straight after the title, so the contents list follows the first section.
function common.insert_contents(blocks, contents)
  local seen = 0
  for i, block in ipairs(blocks) do
    if block.t == "Header" and block.level == 1 then
      seen = seen + 1
      if seen == 2 then
        blocks:insert(i, contents)
        return
      end
    end
  end
end

-- The title block's labelled facts, as { label, inlines }.
function common.facts(meta)
  local facts = pandoc.List()
  local dates = { { "data-lock", "Data lock" }, { "report-date", "Report date" } }
  for _, fact in ipairs({ { "registry", "Registry" }, dates[1], dates[2], { "version", "Version" } }) do
    local value = meta[fact[1]]
    if value and pandoc.utils.stringify(value) ~= "" then
      facts:insert({ label = pandoc.Inlines(fact[2]), value = pandoc.Inlines(value) })
    end
  end
  return facts
end

function common.fact_lines(meta)
  return common.facts(meta):map(function(fact)
    return pandoc.Para(common.join(pandoc.Strong(common.join(fact.label, pandoc.Str(":"))), pandoc.Space(), fact.value))
  end)
end

return common
