"""The synthetic extracts of the stored studies."""

import math
import random
from datetime import date, timedelta

# Unequal centres. The last three joined late, and follow nobody for six months.
SIZES = (48, 36, 30, 24, 21, 18, 15, 12, 9, 12, 9, 6)
LATE = 9


def patients():
    """Relapse, death and GVHD share a frailty, as do the two sides. High-risk patients are lost sooner."""
    draw, rows = random.Random(1), []
    centres = [centre for centre, size in enumerate(SIZES) for _ in range(size)]
    effects = [draw.gammavariate(8, 1 / 8) for _ in SIZES]
    for number, centre in enumerate(centres):
        age, high, frailty = draw.randint(18, 72), draw.random() < 0.4, draw.gammavariate(2, 0.5)
        hazard = effects[centre] * frailty * (1.6 if high else 1) * math.exp((age - 45) / 80)
        death, relapse, gvhd, left, right = (
            math.ceil(draw.expovariate(hazard / mean)) for mean in (800, 700, 700, 250, 400)
        )
        lost = draw.randint(60, 170) if centre >= LATE else draw.randint(120, 1500 if high else 2600)
        days, started = min(death, lost), date(2015, 1, 1) + timedelta(draw.randrange(2200))
        ended, first = started + timedelta(days), min(gvhd, relapse, days)
        rows.append(
            {
                "patient": f"P{number:03d}",
                "centre": f"C{centre:02d}",
                "set": f"S{number // 3:02d}",
                "place": number % 3 + 1,
                "arm": draw.choice("ab"),
                "risk": "high" if high else "low",
                "age": -99 if number % 80 == 7 else age,
                "donor": "?" if number == 11 else draw.choice("1123"),
                "transplant": 2 if number % 50 == 3 else 1,
                "days": days,
                "died": int(death <= lost),
                "relapse_days": relapse if relapse < days else "",
                "relapsed": int(relapse < days),
                # One impossible row.
                "gvhd_days": -1 if number == 20 else first,
                "cause": 1 if first == gvhd else 2 if first == relapse else 3 if first == death else 0,
                "started": started,
                "died_on": ended if death <= lost else "",
                "last_seen": ended,
                "left_days": min(left, lost),
                "left_failed": int(left <= lost),
                "right_days": min(right, lost),
                "right_failed": int(right <= lost),
            }
        )
    return rows


def last_death():
    """Of 100 patients 30 die early and 69 are censored, so the curve passes a half at the one last death."""
    days = [*range(1, 31), *(round(31 + 59 * step / 68, 2) for step in range(69)), 100]
    return [
        {
            "days": time,
            "died": int(number < 30 or number == 99),
            "relapsed": 0,
            "score": (number * 7) % 5 - 2,
            "first_days": (4 + number % 3) / 10,
            "first_failed": 1,
        }
        for number, time in enumerate(days)
    ]


# Centres of very unequal size. The ninth and tenth treat all their patients alike.
REGISTRY_SIZES = (90, 60, 44, 30, 24, 20, 16, 12, 20, 16, *[2] * 14)
ONE_ARM = {8: "a", 9: "b"}


def registry():
    """The arms' survival curves cross, and arm b is followed for less long.

    No patient of arm a with early disease dies, so that group has no events. Nobody is a child.
    """
    draw, rows = random.Random(2), []
    centres = [centre for centre, size in enumerate(REGISTRY_SIZES) for _ in range(size)]
    effects = [draw.gammavariate(6, 1 / 6) for _ in REGISTRY_SIZES]
    for number, centre in enumerate(centres):
        arm, stage = ONE_ARM.get(centre, "ab"[number % 2]), draw.choice(("early", "middle", "middle", "late", "late"))
        age, high = draw.randint(30, 85), draw.random() < (0.55 if arm == "b" else 0.35)
        hazard = effects[centre] * (1.5 if high else 1) * math.exp((age - 58) / 60)
        death = math.ceil(600 * draw.expovariate(hazard) ** (0.5 if arm == "b" else 1.2))
        relapse, lost = math.ceil(draw.expovariate(hazard / 700)), draw.randint(200, 1400 if arm == "b" else 2600)
        if (arm, stage) == ("a", "early"):
            death = math.inf
        days, started = min(death, lost), date(2012, 1, 1) + timedelta(draw.randrange(1000))
        rows.append(
            {
                "patient": f"R{number:03d}",
                "centre": f"H{centre:02d}",
                "arm": arm,
                "policy": "ab"[centre % 2],
                "stage": stage,
                "risk": "high" if high else "low",
                "age": age,
                "born": started.year - age,
                "sex": draw.choice("FM"),
                "days": days,
                "died": int(death <= lost),
                "whole_years": 365.25 * math.ceil(days / 365.25),
                "relapse_days": min(relapse, days),
                "relapsed": int(relapse < days),
                "cause": 1 if relapse < days else draw.choice((2, 3)) if death <= lost else 0,
                "entry_days": draw.choice((0, draw.randint(1, 300))),
                "started": started,
                "died_on": started + timedelta(days) if death <= lost else "",
                "last_seen": started + timedelta(days),
            }
        )
    return rows


def complications():
    """A table to join to the registry. For a fifth of the patients, follow-up for GVHD ends at 60 or at 130 days."""
    draw, rows = random.Random(3), []
    for patient in registry():
        gvhd = math.ceil(draw.expovariate(1 / 250))
        followed = min(patient["days"], draw.choice((60, 130)) if draw.random() < 0.2 else math.inf)
        row = {
            "subject": patient["patient"],
            "kind": "GVHD",
            "days": min(gvhd, followed),
            "seen": int(gvhd <= followed),
        }
        rows.append(row)
        if draw.random() < 0.05:
            rows.append(row | {"kind": "Infection"})
    return rows


def repeated():
    """The registry with its first ten rows given twice."""
    columns = ("patient", "centre", "arm", "risk", "age", "days", "died", "entry_days")
    rows = [{column: patient[column] for column in columns} for patient in registry()]
    return rows + rows[:10]


def life_table():
    """Gompertz death rates in bands of five years, which are higher for men."""
    return [
        {"year": year, "age": age, "sex": sex, "rate": round(factor * math.exp(-10 + 0.09 * (age + 2.5)), 6)}
        for year in (2010, 2015, 2020)
        for sex, factor in (("F", 1), ("M", 1.4))
        for age in range(0, 100, 5)
    ]


EXTRACTS = {
    "patients.csv": patients,
    "last-death.csv": last_death,
    "registry.csv": registry,
    "complications.csv": complications,
    "repeated.csv": repeated,
    "life-table.csv": life_table,
}
