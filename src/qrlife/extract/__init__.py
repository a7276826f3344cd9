"""A user's file to a checked, typed cohort."""
