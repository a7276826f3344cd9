"""Life tables, and the columns that place a patient in one."""
