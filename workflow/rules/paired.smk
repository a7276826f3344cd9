rule paired:
    """Residual life of the second of a pair, given when the first failed."""
    input:
        cohort=CHAIN.needs("ingest"),
        imputed=CHAIN.needs("impute"),
    output:
        directory("steps/paired-{key}"),
    log:
        "logs/paired-{key}.log",
    resources:
        mem_mb=CHAIN.scaled(1000, per_megabyte=40, most=8000),
        runtime=CHAIN.scaled(60, per_megabyte=4, most=1440),
    params:
        analysis=CHAIN.analysis,
    message:
        "{params.analysis}: paired failure times"
    shell:
        STEP
