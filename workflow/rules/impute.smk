rule impute:
    """The imputed data sets of one analysis. They are patient-level data, and stay in the work folder."""
    input:
        cohort=CHAIN.needs("ingest"),
    output:
        directory("steps/impute-{key}"),
    log:
        "logs/impute-{key}.log",
    resources:
        mem_mb=CHAIN.scaled(1000, per_megabyte=40, most=8000),
        runtime=CHAIN.scaled(60, per_megabyte=4, most=1440),
    params:
        analysis=CHAIN.analysis,
    message:
        "{params.analysis}: imputation"
    shell:
        STEP
