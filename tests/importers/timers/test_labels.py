from datetime import date, datetime

import pytest

from bpmsched.importers.timers import labelled_time
from bpmsched.model.timers import Period

HOUR, DAY = 3600, 86400


@pytest.mark.parametrize(
    ("period", "labels"),
    [
        (
            Period(seconds=1800),
            "Wait half an hour|1/2 hour|Thirty minutes|a half-hour wait|After 30-min|eine halbe Stunde|"
            "une demi-heure|media hora|mezz'ora|een half uur",
        ),
        (
            Period(seconds=5400),
            "Wait 1h30|an hour and a half|one and a half hours|1 h and 30 min|1:30 h|1,5 Std.|"
            "1 Stunde und 30 Minuten|1 hora y 30 minutos",
        ),
        (
            Period(seconds=2 * DAY),
            "2 days (48 h)|forty-eight hours|Step 3: two days later|Aguardar 48 horas|2 días|2 dias|"
            "deux jours|Attendere due giorni|Nach zwei Tagen|48 uur|2 dagar|Vent 48 timer|"
            "2 päivää|2 dni|48 hodin|два дня|"
            "1-2 days|Timeout - 2 days|2 calendar days|J+2|Wait 2 days before sending it|every 2 days|"
            "Attendre 2 jours avant de relancer|2 Tage warten, bevor gemahnt wird|bis zu 48 h",
        ),
        (
            Period(working_days=10),
            "10 business days|ten working days|10 workdays|2 working weeks|10 Werktage|"
            "nach zehn Arbeitstagen|10 jours ouvrés|10 días hábiles|10 dias úteis|10 giorni lavorativi|"
            "10 werkdagen|10 dni roboczych|10 рабочих дней|10 BD|10WD",
        ),
        (Period(months=12), "a year|12 months|un an|1 año|ein Jahr|twaalf maanden|12 mesi|ett år"),
    ],
)
def test_lengths(period, labels):
    found = {label: labelled_time(label) for label in labels.split("|")}
    assert {label: time and time.period for label, (time, _) in found.items()} == dict.fromkeys(found, period)


@pytest.mark.parametrize(
    ("cause", "labels"),
    [
        (
            "counts back from some other moment",
            "4 days before the deadline|Wait until 4 days before the meeting|2 weeks prior to arrival|"
            "3 Tage vor Ablauf|2 jours avant le départ|un día antes|3 giorni prima|T-4 days|2 days left|"
            "24 h in advance|10 business days before expiry|Customer is 18 years old|2 dagen voor vertrek",
        ),
        (
            "names a time of day",
            "Wait until 17 h|à 17h30|a las 9 horas|às 18h|om 9 uur|at 17:30 h|08:00 h|Friday 17h",
        ),
        ("has both a date and a length", "2 days after 2027-03-01"),
        (
            "",
            "At 5:30|A minor delay|Each morning|3/8 hour|On the 1st of a month|once a week|3 times a day|"
            "Start Event 1 Timer|Payment due day|Am 10. Tag|5 an Kunden|um 17 Uhr|end of a month|",
        ),
    ],
)
def test_labels_that_mean_something_else(cause, labels):
    found = {label: labelled_time(label) for label in labels.split("|")}
    assert found == dict.fromkeys(found, (None, cause))


def test_dates():
    assert labelled_time("Wait until 1 March 2027")[0].moment == date(2027, 3, 1)
    assert labelled_time("Opening (2027-03-01 09:00)")[0].moment == datetime(2027, 3, 1, 9)
    assert labelled_time("On 01/03/2027")[0] is None


def test_working_hours_come_with_a_doubt():
    time, doubt = labelled_time("4 business hours")
    assert time.period == Period(seconds=4 * HOUR)
    assert "at night" in doubt
