"""One small function per rule: read files, call the statistics, write files."""
