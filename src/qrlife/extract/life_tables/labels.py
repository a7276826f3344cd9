"""What publishers call ages, years, sexes and measures, in cells, column names and titles."""

import re
from functools import lru_cache
from typing import NamedTuple

from qrlife.extract.readers.table import code_text
from qrlife.study.codes import tidy

OLDEST = 125
_LONGEST_PERIOD = 20
FEMALE, MALE, BOTH = "Female", "Male", "Both sexes"
# In the order of preference.
MEASURES = {
    "rate": "death rates",
    "qx": "probabilities of dying within a year",
    "px": "probabilities of surviving a year",
}

KEY_NAMES = {
    "age": r"age( ?(group|grp|class|band|interval|years?|in years|x|labels|codes))?( code)?|exact age|x",
    "year": r"year( code)?|calendar year|years|yr|time period|period|time|timedim",
    "sex": r"sex( labels| codes?)?|gender",
    "indicator": r"indicator( ?code| name)?|indic de|measure|gho( code)?|demographic indicator",
    "value": r"value|values|obs value|numeric ?(value)?|factvaluenumeric",
}
_SEX_WORDS = {
    FEMALE: r"females?|wom[ae]n|fmle|fltper",
    MALE: r"males?|m[ae]n|mle|mltper",
    BOTH: r"both sexes|both|total|persons|btsx|bltper",
}
_MEASURE_NAMES = {
    "rate": r"rate|n? ?m ?x|haz|hazard|(death|mortality) ?rates?|life 0000000029",
    "qx": r"n? ?q ?x|probdeath|life 0000000030",
    "px": r"n? ?p ?x|prob|probsurv",
}
_MEASURE_PHRASES = {
    "rate": r"n?mx|death rates?",
    "qx": r"n?qx|probabilit(y|ies) of (dying|death)|death probabilit(y|ies)",
    "px": r"n?px|probabilit(y|ies) of surviv\w+|survival probabilit(y|ies)",
}
_AGE = re.compile(
    r"(?:y_?|age ?|years ?)?(?P<from>ge_?|>=|≥)?\s*(?P<first>\d{1,3})(?:\.0*)?\s*"
    r"(?:(?:[-–]|to|t)\s*(?P<last>\d{1,3}))?\s*(?:years?|yrs?)?\s*"
    r"(?P<open>\+|plus|(?:and|or|&) (?:over|older|above|more))?\s*(?:years?|yrs?)?"
)
_INFANT = re.compile(r"(?:y_?|age ?)?(?:<|lt|under|less than)\s*(?P<below>\d{1,2})\s*(?:years?)?")
_PERIOD = r"(?<![\d.])(1[5-9]\d\d|2[01]\d\d|2200)(?:\s*(?:[-–/_]|to)\s*(\d{4}|\d\d))?(?!\d)"


class Band(NamedTuple):
    """Ages or years from `first` to `last`. An open band, such as 85+, has no end."""

    first: int
    last: int
    is_open: bool = False


def words(cell: object) -> str:
    """Text in lower case, with a single space for each run of punctuation."""
    return " ".join(re.findall(r"[^\W_]+", code_text(cell).casefold()))


@lru_cache(maxsize=4096)
def age_band(cell: str | float) -> Band | None:
    """Such as 5, 5-9, 110+, "<1 year", "85 years or over", Y_LT1 and Y_GE85."""
    text = tidy(code_text(cell)).casefold().replace("&lt;", "<").replace("less than one", "<1")
    text = text.removeprefix("agegroup_").replace("years00-01", "<1").replace("years0-1", "<1")
    if infant := _INFANT.fullmatch(text):
        return Band(0, int(infant["below"]) - 1)
    if not (age := _AGE.fullmatch(text)) or int(age["first"]) > OLDEST:
        return None
    return Band(int(age["first"]), int(age["last"] or age["first"]), bool(age["from"] or age["open"]))


def periods_in(text: str) -> set[Band]:
    """Every year, or period such as 2018-2020 or 2018-20, that the text mentions."""
    periods = set()
    for first, last in re.findall(_PERIOD, text):
        end = int(first) + (int(last) - int(first)) % 100 if len(last) == 2 else int(last or first)
        periods.add(Band(int(first), end))
    return periods


@lru_cache(maxsize=4096)
def period(cell: str | float) -> Band | None:
    """A cell that holds a year or a period and nothing else. R puts an X before a column name that is a number."""
    # R's package for Eurostat writes a year as its first day, and 2019-01 must not become the period 2019 to 2101.
    text = tidy(code_text(cell)).removesuffix("-01-01")
    years = periods_in(text).pop() if re.fullmatch(rf"[XxYy_]?{_PERIOD}(?:\.0*|\+)?", text) else None
    is_month = years and re.search(r"\D(0\d|1[0-2])$", text) and years.last - years.first > _LONGEST_PERIOD
    return None if is_month else years


def sex_named(cell: object) -> str | None:
    """The sex that a code or a label stands for, if it is a known word."""
    text = words(cell).removeprefix("sex ")
    letters = {"f": FEMALE, "m": MALE, "t": BOTH}
    return letters.get(text) or next((sex for sex, names in _SEX_WORDS.items() if re.fullmatch(names, text)), None)


def sexes_in(text: str) -> set[str]:
    # The Isle of Man is no sex, and a title may say "total population" of a table for women.
    plain = words(text).replace("isle of man", "")
    sexes = {sex for sex, names in _SEX_WORDS.items() if re.search(rf"\b(?:{names})\b", plain)}
    return sexes - {BOTH} or sexes


def measure_named(text: str) -> str | None:
    return next((measure for measure, names in _MEASURE_NAMES.items() if re.fullmatch(names, words(text))), None)


def measure_described(text: str) -> str | None:
    """The measure that a name or a phrase stands for, unless it mentions several."""
    mentioned = [measure for measure, phrase in _MEASURE_PHRASES.items() if re.search(rf"\b({phrase})\b", words(text))]
    return measure_named(text) or (mentioned[0] if len(mentioned) == 1 else None)


class Facets(NamedTuple):
    """What a column's name or headings say about the values in it."""

    sex: str | None = None
    years: Band | None = None
    measure: str | None = None


def facets_of(name: str) -> Facets | None:
    """Such as "Female", "2019", "mx" or "qx_male_2019". None if the name says anything else."""
    if years := period(name):
        return Facets(years=years)
    if sex := sex_named(name) if len(name) > 1 else None:
        return Facets(sex=sex)
    periods, sexes = periods_in(name), sexes_in(name)
    rest = words(re.sub(_PERIOD, " ", name))
    rest = re.sub(rf"\b(?:{'|'.join(_SEX_WORDS.values())})\b", " ", rest).strip()
    # A rate per 1,000 is still a rate. Its scale is checked later.
    measure = measure_named(re.sub(r" per \d[\d ]*$", "", rest))
    if len(periods) > 1 or len(sexes) > 1 or (rest and not measure) or not (periods or sexes or measure):
        return None
    return Facets(next(iter(sexes), None), next(iter(periods), None), measure)
