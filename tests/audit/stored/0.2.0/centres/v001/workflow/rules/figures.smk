rule figures:
    """The curves and forest plots of one analysis."""
    input:
        results=CHAIN.needs("results"),
    output:
        directory("steps/figures-{key}"),
    log:
        "logs/figures-{key}.log",
    resources:
        mem_mb=1000,
        runtime=20,
    params:
        analysis=CHAIN.analysis,
    message:
        "{params.analysis}: figures"
    shell:
        STEP


rule overview:
    """The figures of the whole cohort."""
    input:
        results=CHAIN.needs("results"),
    output:
        directory("steps/overview-{key}"),
    log:
        "logs/overview-{key}.log",
    resources:
        mem_mb=1000,
        runtime=20,
    message:
        "Drawing the cohort"
    shell:
        STEP
