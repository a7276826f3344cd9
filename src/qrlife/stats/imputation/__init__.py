"""Multiple imputation of covariates by chained equations."""
