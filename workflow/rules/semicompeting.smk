rule semicompeting:
    """Residual life given freedom from a non-terminal event, and its regression."""
    input:
        cohort=CHAIN.needs("ingest"),
        imputed=CHAIN.needs("impute"),
    output:
        directory("steps/semicompeting-{key}"),
    log:
        "logs/semicompeting-{key}.log",
    resources:
        mem_mb=CHAIN.scaled(1000, per_megabyte=40, most=8000),
        runtime=CHAIN.scaled(60, per_megabyte=4, most=1440),
    params:
        analysis=CHAIN.analysis,
    message:
        "{params.analysis}: semi-competing risks"
    shell:
        STEP
