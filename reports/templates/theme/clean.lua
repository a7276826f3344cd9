-- A second line of defence behind escaping: whatever the source holds, no raw markup reaches an output,
-- and no image but the report's own figures and the checked images of the user's prose is read.

local common = require("common")

local function as_text(raw)
  if raw.text:match("^<!%-%-") then
    return {}
  elseif raw.text:match("^<br ?/?>$") then
    return { pandoc.LineBreak() }
  end
  return pandoc.Inlines(raw.text)
end

local function is_figure(path)
  local is_named_well = path:match("^figures/[^/]+%.svg$") or common.MEDIA_TYPES[path:match("^images/%x+%.(%l+)$")]
  local file = is_named_well and io.open(path)
  return file and file:close()
end

local function image(img)
  if not is_figure(img.src) then
    common.warn("The image " .. img.src .. " is left out: it is not an SVG file in the report's figures folder.")
    return pandoc.Inlines("[Image left out]")
  end
  -- Every writer looks for the alt text in the image's own caption.
  local alt = img.attributes["fig-alt"] or pandoc.utils.stringify(img.caption)
  local width = (img.attributes.width or ""):match("^%d+%%$")
  return pandoc.Image(alt ~= "" and alt or "Figure", img.src, "", { width = width })
end

local function link(a)
  if not (a.target:match("^https?://") or a.target:match("^#")) then
    return a.content
  end
  return pandoc.Link(a.content, a.target)
end

local function without_attributes(element)
  element.attributes = {}
  return element
end

return function(doc)
  doc = doc:walk({
    RawInline = as_text,
    RawBlock = function(raw)
      local text = as_text(raw)
      return #text > 0 and pandoc.Para(text) or {}
    end,
    Quoted = function(quoted)
      local single = quoted.quotetype == "SingleQuote"
      return common.join(pandoc.Str(single and "‘" or "“"), quoted.content, pandoc.Str(single and "’" or "”"))
    end,
    Image = image,
    Link = link,
    Span = without_attributes,
    Div = without_attributes,
    Header = without_attributes,
    Figure = without_attributes,
  })
  local meta = doc.meta
  if meta.author and pandoc.utils.type(meta.author) ~= "List" then
    meta.author = pandoc.List({ meta.author })
  end
  if pandoc.utils.stringify(meta.title or "") == "" then
    meta.title = pandoc.Inlines("Report")
  end
  meta.lang = meta.lang or "en-GB"
  meta.facts = common.facts(meta)
  doc.meta = meta
  return doc
end
