rule ingest:
    """The extract to a checked, typed cohort. The plan names and hashes it: a path with braces cannot be an input."""
    input:
        plan=ancient("plan.json"),
    output:
        directory("steps/ingest-{key}"),
    log:
        "logs/ingest-{key}.log",
    resources:
        mem_mb=CHAIN.scaled(1000, per_megabyte=40, most=8000),
        runtime=CHAIN.scaled(10, per_megabyte=0.2, most=120),
    message:
        "Reading the extract"
    shell:
        STEP


rule describe:
    """Flow of patients, baseline table and follow-up."""
    input:
        cohort=CHAIN.needs("ingest"),
    output:
        directory("steps/describe-{key}"),
    log:
        "logs/describe-{key}.log",
    resources:
        mem_mb=CHAIN.scaled(1000, per_megabyte=40, most=8000),
        runtime=CHAIN.scaled(10, per_megabyte=0.2, most=120),
    params:
        analysis=CHAIN.analysis,
    message:
        "{params.analysis}: describing the cohort"
    shell:
        STEP
