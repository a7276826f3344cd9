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


EXTRACTS = {"patients.csv": patients, "last-death.csv": last_death}
