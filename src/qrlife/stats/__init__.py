"""Arrays in, frozen results out. Nothing here knows a file, a study or a report."""
