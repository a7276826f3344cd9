"""The public functions. In all of them a status is 0 for censored, 1 for the event, and more for a competing one."""
