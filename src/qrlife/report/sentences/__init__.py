"""The results in words: the headlines of page one, the findings, the cautions and the limitations."""
