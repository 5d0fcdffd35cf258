"""The time that the label of a timer names, unless the label means something else."""

import re
from fractions import Fraction
from functools import lru_cache

from bpmsched.importers.dates import parse_date
from bpmsched.importers.draft import TimerTime
from bpmsched.importers.languages import LANGUAGES, Language, without_accents
from bpmsched.importers.timers.periods import period_of
from bpmsched.importers.times import PART, parse_parts, unit_of, with_minutes
from bpmsched.model.names import tidy
from bpmsched.model.timers import Period

_LONGEST = 300
_SMALL_NUMBERS = """one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen
    sixteen seventeen eighteen nineteen"""
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
_NUMBER_WORDS = {
    **{word: number for number, word in enumerate(_SMALL_NUMBERS.split(), 1)},
    **{word: 10 * number for number, word in enumerate(_TENS.split(), 2)},
}
_NUMBER_WORD = "|".join(_NUMBER_WORDS)
_AND = r"\b(?:and|und|et|y|e|en|och|og|i|и)\b"
# Working days are marked, since they are no unit anywhere else.
_WORKING = "§"
_LENGTH = re.compile(
    rf"\b\d+:\d\d ?(?:h|hrs?|hours)\b|(?<![\w/.,:])(?:{PART.pattern}{_WORKING}?(?:[\s,]|{_AND})*)+", re.I
)

# All patterns from here on meet lower case without accents.
_PLAINER = (
    (r"\b(?:calendar|full|whole|more|further|additional|weitere[nr]?|календарных) ", ""),
    (r"\b(?:an? )?fortnight\b", "2 weeks"),
    (r"(?<=\d)(?: and a half| 1/2| ?½)", ".5"),
    (r"\b(?:an? )?half(?: an?)?[ -]|\b1/2 ?|½ ?", "0.5 "),
    (r"\b(?:an? )?quarter(?: of)?(?: an)? (?=hour)|\b1/4 ?", "0.25 "),
    (r"(?<=\d) an\W*$", " year "),
    (r"\bun an\b", "1 year"),
    (r"(?<!\bof )(?<!once )(?<!twice )(?<!times )(?<!\dx )\ban? (?=[^\W\d]{3})", "1 "),
    (r"(\d+) (\w+) and 0\.5\b ?", r"\1.5 \2 "),
    (r"(?<=\d)-(?=\D)", " "),
    (r"(?<=\d )(?:business|working|work) ?(?=hour|week)", _WORKING),
    (rf"{_WORKING}(\w+)", rf"\1{_WORKING}"),
    # Only in Danish and Norwegian is "timer" a unit.
    (r"((?:^|\b(?:vente?|e[ft]ter|innen|inden) )\d+) timer\b", r"\1 hours"),
    (r"(?<=\d) ?j\b|(?<=\d) jrs?\b", " days"),
    (r"\b[tdj] ?\+ ?(\d+)\b(?! ?\w)", r"\1 days"),
)
_BACK_AFTER = re.compile(
    r"\W*(?:before|prior|ahead|in advance|earlier|early|ago|left|remain\w*|old|until|till?|to go|to (?:the )?"
    r"(?:deadline|due|expiry)|bevor|vor|vorher|zuvor|davor|fruher|im voraus|alt|bis|avant|"
    r"plus tot|a l'avance|antes|d[ei] (?:antelacion|antecedencia|anticipo)|prima|"
    r"voor|voordat|vooraf|van tevoren|fore|innan|inden|før|ennen|przed|pred|до)\b"
)
_BACK_BEFORE = re.compile(
    r"(?:^|\b(?:[tdj]|deadline|date|termin|frist) ?)[-−] ?$|\b(?:minus|last|past|letzten|derniers|ultimos) $"
)
# In "Wait 2 days before sending it", the wait is what comes first.
_WAIT = re.compile(
    r"\b(?:wait|pause|hold|warten?|attendre|esperar?|aguardar?|attend(?:ere|i)|wacht(?:en)?)(?: for)? $"
)
_THEN = re.compile(
    r"\W*(?:(?:before|prior to) (?:\w+ing|you|we)|bevor|voordat|avant d[e'] ?\w+(?:er|ir|re)"
    r"|antes de \w+[aei]r|prima di \w+re)\b"
)
_AT = re.compile(
    r"(?:\b(?:at|until|till?|by|um|bis|ab|gegen|a|vers|las|la|as|ate|alle|ore|om|tot|kl\.?|o|do|v|в|до)|@) $"
)
_UP_TO = re.compile(r"\b(?:\d+ (?:a|bis|tot|do|ate)|bis zu) $")
_DATE = re.compile(
    r"(?:\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4}|\d\d?\.? [^\W\d]+ \d{4}|[^\W\d]+ \d\d?,? \d{4})"
    r"(?:(?:t|,? (?:at )?)\d\d?:\d\d(?::\d\d)?(?: ?[ap]m\b|z\b|[+-]\d\d:\d\d)?)?",
    re.I,
)


@lru_cache(maxsize=1024)
def labelled_time(label: str) -> tuple[TimerTime | None, str]:
    """With the time comes a doubt about it, if there is one. Without it comes why a length is not taken."""
    label = tidy(label)[:_LONGEST]
    text = _in_english(label)
    found = _LENGTH.search(text)
    dated = _DATE.search(label)
    if found is None:
        moment = parse_date(dated[0]) if dated else None
        return (TimerTime(moment=moment) if moment else None), ""
    before, after = text[: found.start()], text[found.end() :]
    if _BACK_BEFORE.search(before) or (_BACK_AFTER.match(after) and not _is_wait_then(before, after)):
        return None, "counts back from some other moment"
    period, doubt = _period(found[0])
    if dated and parse_date(dated[0]):
        return None, "has both a date and a length"
    if _is_time_of_day(before, found[0], period):
        return None, "names a time of day"
    if re.match(r"(?:of|in) (?:the|each|every) (?:week|month|year)|des monats|du mois|del mes|do mes", after):
        return None, "names a day of the calendar"
    return TimerTime(period), doubt


def _is_wait_then(before: str, after: str) -> bool:
    return bool((_WAIT.search(before) and _THEN.match(after)) or re.match(r"warten\W*(?:bevor|bis)\b", after))


def _is_time_of_day(before: str, length: str, period: Period) -> bool:
    in_hours = re.match(r"[\d:.,]+ ?(?:h|hrs?|hours?|horas?|heures?|uur|ч|час\w*)\b", length)
    if not in_hours or not period.is_fixed or period.seconds > 24 * 3600:
        return False
    has_preposition = _AT.search(before) and not _UP_TO.search(before)
    return bool(has_preposition or re.match(r"0\d", length) or re.search(r"\b(?:daily|\w+day) $", before))


def _period(text: str) -> tuple[Period, str]:
    if ":" in text:
        return period_of(parse_parts(text)), ""
    total, doubt = Period(), ""
    for found in PART.finditer(text):
        amount, unit = Fraction(found[1].replace(",", ".")), unit_of(found[2]) or ""
        is_working = text[found.end() :].startswith(_WORKING)
        if is_working and unit in ("day", "week"):
            total += Period(working_days=amount * Fraction(5 if unit == "week" else 1))
            continue
        total += period_of([(amount, unit)])
        if is_working:
            doubt = "The working hours of a timer are taken to pass at night and at weekends too"
    return total, doubt


def _in_english(label: str) -> str:
    """With digits for numbers, and the mark on working days."""
    text = with_minutes(without_accents(label.lower()).replace("’", "'"))
    for language in LANGUAGES.values():
        text = _with_digits(text, language)
    for language in LANGUAGES.values():
        text = re.sub(rf"(?<![^\W\d])(?:{language.working_days})\b", f"days{_WORKING}", text)
    text = re.sub(
        rf"\b({_NUMBER_WORD})(?:[ -]({_NUMBER_WORD}))?\b",
        lambda words: str(sum(_NUMBER_WORDS.get(word, 0) for word in words.groups())),
        text,
    )
    for plainer, plain in _PLAINER:
        text = re.sub(plainer, plain, f"{text.rstrip()} ")
    return text


def _with_digits(text: str, language: Language) -> str:
    """A number counts only before a unit of its own language: "due" is two in Italian alone."""
    numbers = {without_accents(word): number for word, number in language.number_words.items()}
    units = "|".join([*map(without_accents, language.unit_words), language.working_days])
    if numbers.keys().isdisjoint(re.findall(r"\w+", text)):
        return text
    return re.sub(
        rf"\b({'|'.join(numbers)})[ '-](?=(?:{units})\b)", lambda word: f"{numbers[word[1]]} ", text
    )
