"""The lists of `results.json`: what each holds, and how typed results become its rows."""
