"""The rules of the shareable copy. They act at one point, `rules.protect`, between the results and the page."""
