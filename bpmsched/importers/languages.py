"""The words for lengths of time in the main European languages."""

import unicodedata
from dataclasses import dataclass

_UNITS = ("second", "minute", "hour", "day", "week", "month", "year")


@dataclass(frozen=True)
class Language:
    units: str
    """The spellings of each unit from the second to the year. Commas part the units."""
    numbers: str = ""
    """The spellings of each number from one on, parted in the same way."""
    half: str = ""
    working_days: str = ""
    """A pattern, written without accents."""

    @property
    def unit_words(self) -> dict[str, str]:
        groups = zip(_UNITS, self.units.split(","), strict=True)
        return {word: unit for unit, words in groups for word in words.split()}

    @property
    def number_words(self) -> dict[str, str]:
        groups = enumerate(self.numbers.split(","), 1)
        found = {word: str(number) for number, words in groups for word in words.split()}
        return found | dict.fromkeys(self.half.split(), "0.5")


def without_accents(text: str) -> str:
    return "".join(each for each in unicodedata.normalize("NFD", text) if not unicodedata.combining(each))


LANGUAGES = {
    "English": Language(
        "s sec secs second seconds, m min mins minute minutes, h hr hrs hour hours, d day days,"
        "w wk wks week weeks, month months, y yr yrs year years",
        working_days=r"(?:business|working|work|week|bank|banking|trading)[ -]?days?|[bw]d",
    ),
    "German": Language(
        "sek sekunde sekunden, minuten, std stunde stunden, tag tage tagen kalendertag kalendertage"
        " kalendertagen, woche wochen, monat monate monaten, jahr jahre jahren",
        "ein eine einen einem einer, zwei, drei, vier, fünf, sechs, sieben, acht, neun, zehn, elf, zwölf,,"
        "vierzehn, fünfzehn",
        "halbe halben halber halbes",
        r"(?:werk|arbeits|bankarbeits|geschafts)tag(?:en?)?",
    ),
    "French": Language(
        "seconde secondes, mn, heure heures, jour jours journée journées, semaine semaines, mois,"
        "ans année années",
        "un une, deux, trois, quatre, cinq, six, sept, huit, neuf, dix, onze, douze,, quatorze, quinze",
        "demi demie",
        r"jours? ouvr(?:e|able)s?",
    ),
    "Spanish": Language(
        "seg segundo segundos, minuto minutos, hora horas, día días, semana semanas, mes meses, año años",
        "un una, dos, tres, cuatro, cinco, seis, siete, ocho, nueve, diez, once, doce,, catorce, quince",
        "media medio",
        r"dias? (?:habil|laborable|laboral)(?:e?s)?",
    ),
    "Portuguese": Language(
        "segundo segundos, minuto minutos, hora horas, dia dias, semana semanas, mês meses, ano anos",
        "um uma, dois duas, três, quatro, cinco, seis, sete, oito, nove, dez, onze, doze,, catorze, quinze",
        "meia meio",
        r"dias? (?:util|uteis)",
    ),
    "Italian": Language(
        "secondo secondi, minuto minuti, ora ore, gg giorno giorni, settimana settimane, mese mesi,anno anni",
        "un una, due, tre, quattro, cinque, sei, sette, otto, nove, dieci, undici, dodici,,, quindici",
        "mezz mezza mezzo",
        r"(?:giorn[oi]|gg\.?) (?:lavorativ[oi]|ferial[ei])",
    ),
    "Dutch": Language(
        "seconde seconden, minuut minuten, uur uren, dag dagen kalenderdagen, week weken, maand maanden,"
        "jaar jaren",
        "een, twee, drie, vier, vijf, zes, zeven, acht, negen, tien, elf, twaalf,, veertien, vijftien",
        "half halve",
        r"werkdag(?:en)?",
    ),
    "Swedish, Danish and Norwegian": Language(
        "sekund sekunder, minut minuter minutter minutt, timme timmar, dag dagar dage dager dygn,"
        "vecka veckor uge uger uke uker, månad månader måned måneder, år",
        "en ett et, två to, tre, fyra fire, fem, sex seks, sju syv, åtta otte åtte, nio ni, tio ti",
        "halv halvt",
        r"(?:arbets|arbejds|arbeids|var|hver|virke)dag(?:ar|er|e)?",
    ),
    "Finnish": Language(
        "sekunti sekuntia, minuutti minuuttia, tunti tuntia, päivä päivää vrk, viikko viikkoa,"
        "kk kuukausi kuukautta, vuosi vuotta",
        "yksi, kaksi, kolme, neljä, viisi, kuusi, seitsemän, kahdeksan, yhdeksän, kymmenen",
        "puoli",
        r"(?:tyo|arki)paivaa?",
    ),
    "Polish": Language(
        "sekunda sekundy sekund, minuta minuty minut minutach, godz godzina godziny godzin godzinach,"
        "dzień dni dniach dniu, tydzień tygodnie tygodni tygodniach, miesiąc miesiące miesięcy miesiącach,"
        "rok lata lat",
        "jeden jedna, dwa dwie, trzy, cztery, pięć, sześć, siedem, osiem, dziewięć, dziesięć",
        "pół",
        r"(?:dzien|dni|dniach) robocz(?:y|e|ych)",
    ),
    "Czech": Language(
        "sekunda sekundy sekund, minuta minuty minut, hod hodina hodinu hodiny hodin hodinách, den dny dní"
        " dnů dnech, týden týdny týdnů, měsíc měsíce měsíců, rok roky",
        "jeden jedna jednu, dva dvě, tři, čtyři, pět, šest, sedm, osm, devět, deset",
        "půl",
        r"pracovni(?:ch)? (?:den|dn[yiu]|dnech)",
    ),
    "Russian": Language(
        "сек секунда секунды секунд, мин минута минуту минуты минут, ч час часа часов, дн день дня дней сутки"
        " суток, неделя неделю недели недель, мес месяц месяца месяцев, год года лет",
        "один одна одну, два две, три, четыре, пять, шесть, семь, восемь, девять, десять",
        "",
        r"рабочи[хи] (?:день|дня|днеи)",
    ),
}
