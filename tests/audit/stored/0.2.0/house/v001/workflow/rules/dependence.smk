rule dependence:
    """Score tests for centre effects, on events and on censoring."""
    input:
        cohort=CHAIN.needs("ingest"),
    output:
        directory("steps/dependence-{key}"),
    log:
        "logs/dependence-{key}.log",
    resources:
        mem_mb=CHAIN.scaled(1000, per_megabyte=40, most=8000),
        runtime=CHAIN.scaled(10, per_megabyte=0.2, most=120),
    params:
        analysis=CHAIN.analysis,
    message:
        "{params.analysis}: testing for centre effects"
    shell:
        STEP
