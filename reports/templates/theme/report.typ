#import "theme/theme.typ": *

$if(report-logo)$
// In the margin, where it takes no room from page one.
#set page(header-ascent: 3mm, header: context if here().page() == 1 { align(right, $report-logo$) })
$endif$

#show: report.with(
  title: [$title$],
  subtitle: $if(subtitle)$[$subtitle$]$else$none$endif$,
  authors: ($for(author)$[$author$],$endfor$),
  facts: ($for(facts)$([$it.label$], [$it.value$]),$endfor$),
  plain-title: $plain.title$,
  plain-authors: ($for(plain.authors)$$it$,$endfor$),
  version: $plain.version$,
  paper: $plain.paper$,
  language: $plain.language$,
  region: $plain.region$,
)

$body$
