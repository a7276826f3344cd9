-- Number sections, tables and figures, and resolve @sec-, @tbl- and @fig- references.
-- The numbers are written into the text, so that they are the same in every format.

local common = require("common")

local names = {} -- identifier to "Table 3"
local sections = pandoc.List()
local levels = {}
local has_numbered_headings = true
local counts = { Table = 0, Figure = 0, heading = 0 }

local function register(identifier, name, fallback)
  if names[identifier] then
    common.warn("The label " .. identifier .. " is used twice; references go to the first.")
    identifier = ""
  end
  identifier = identifier ~= "" and identifier or fallback
  names[identifier] = name
  return identifier
end

local function heading(header)
  local number
  if has_numbered_headings and not common.has(header, "unnumbered") and header.level <= 3 then
    for level = 1, 3 do
      local current = levels[level] or 0
      levels[level] = level < header.level and current or level == header.level and current + 1 or 0
    end
    number = table.concat(levels, ".", 1, header.level)
  end
  counts.heading = counts.heading + 1
  local name = number and "Section\u{a0}" .. number or pandoc.utils.stringify(header)
  if not has_numbered_headings then
    name = "Section “" .. name .. "”"
  end
  header.identifier = register(header.identifier, name, "heading-" .. counts.heading)
  header.attributes.number = number
  if header.level <= 2 then
    local title = header.content:walk({
      Link = function(link) return link.content end,
      Note = function() return {} end,
    })
    sections:insert({ level = header.level, number = number, title = title, identifier = header.identifier })
  end
  return header
end

local function captioned(kind)
  return function(element)
    local caption = common.inlines(element.caption.long)
    if #caption == 0 and element.identifier == "" then
      return nil
    end
    counts[kind] = counts[kind] + 1
    local name = kind .. "\u{a0}" .. counts[kind]
    element.identifier = register(element.identifier, name, kind:lower() .. "-" .. counts[kind])
    local label = pandoc.Span({ pandoc.Str(name .. ".") }, { class = "caption-label" })
    element.caption = { long = { pandoc.Plain(common.join(label, pandoc.Space(), caption)) } }
    return element
  end
end

local function reference(cite)
  local text = pandoc.Inlines({})
  for i, citation in ipairs(cite.citations) do
    if not names[citation.id] then
      common.warn("The reference @" .. citation.id .. " points to nothing in the report.")
      return cite.content
    end
    if i > 1 then
      text:extend({ pandoc.Str(","), pandoc.Space() })
    end
    text:insert(pandoc.Link(names[citation.id], "#" .. citation.id))
  end
  return text
end

local function internal_link(link)
  if link.target:sub(1, 1) == "#" and not names[link.target:sub(2)] then
    common.warn("The link to " .. link.target .. " points to nothing in the report.")
    return link.content
  end
end

local function anchor(span)
  if span.identifier ~= "" then
    span.identifier = register(span.identifier, pandoc.utils.stringify(span), "")
    return span
  end
end

return function(doc)
  -- A report's analyses have numbers of their own, which page one cites, and a second number would hide them.
  has_numbered_headings = doc.meta["numbered-headings"] ~= false
  doc = doc:walk({ Span = anchor, Header = heading, Table = captioned("Table"), Figure = captioned("Figure") })
  return doc:walk({ Cite = reference, Link = internal_link }), sections
end
