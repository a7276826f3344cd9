"""From the columns of times and statuses to the study's endpoints."""
