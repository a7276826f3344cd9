"""One reader for each kind of file. Each gives a `Table` of raw cells, and interprets nothing."""
