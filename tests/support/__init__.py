"""What the tests share: synthetic inputs, slow reference estimators, readers of reports, and R's results."""
