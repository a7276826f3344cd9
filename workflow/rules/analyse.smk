rule analyse:
    """Any method that declares no rules of its own."""
    input:
        cohort=CHAIN.needs("ingest"),
        imputed=CHAIN.needs("impute"),
    output:
        directory("steps/analyse-{key}"),
    log:
        "logs/analyse-{key}.log",
    resources:
        mem_mb=CHAIN.scaled(1000, per_megabyte=40, most=8000),
        runtime=CHAIN.scaled(60, per_megabyte=4, most=1440),
    params:
        analysis=CHAIN.analysis,
    message:
        "{params.analysis}: estimates"
    shell:
        STEP
