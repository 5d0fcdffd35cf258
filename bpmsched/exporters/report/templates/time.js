// Times are whole units from 0. With a clock they are shown in the plan's zone, wherever the reader is.
function timeOf(clock) {
  const DAY = 86400, WEEK = 7 * DAY, FIRST_MONDAY = 4 * DAY;
  const ROUND_SECONDS = [1, 5, 15, 30, 60, 300, 900, 1800, 3600, 7200, 10800, 21600, 43200, DAY, 2 * DAY];

  function roundUp(least) {
    const power = 10 ** Math.floor(Math.log10(Math.max(1, least)));
    return [1, 2, 5, 10].map((digit) => digit * power).find((step) => step >= least);
  }

  function multiples(step, from, to) {
    const first = Math.ceil(from / step);
    return Array.from({ length: Math.max(0, Math.floor(to / step) - first + 1) }, (_, n) => (first + n) * step);
  }

  if (!clock) {
    return { show: String, ticks: (from, to, least) => multiples(roundUp(least * 0.6), from, to).map((t) => [t, t]) };
  }

  // Swedish dates are written year first, so they can be parsed again.
  const inZone = new Intl.DateTimeFormat("sv-SE", { timeZone: clock.zone, dateStyle: "short", timeStyle: "medium" });
  const local = (seconds) => Date.parse(`${inZone.format(seconds * 1000).replace(" ", "T")}Z`) / 1000;
  const localAt = (time) => local(Math.round(clock.origin + time * clock.seconds));
  const offset = (seconds) => local(seconds) - seconds;
  const unitsAt = (wall) => (wall - offset(wall - offset(wall)) - clock.origin) / clock.seconds;

  function parts(wall) {
    const [weekday, day, month, year, time] = new Date(wall * 1000).toUTCString().replace(",", "").split(" ");
    return { weekday, date: `${day} ${month}`, year, time: clock.seconds < 60 ? time : time.slice(0, 5) };
  }

  return {
    show(units) {
      const { weekday, date, year, time } = parts(localAt(units));
      return `${weekday} ${date} ${year} ${time}`;
    },
    ticks(from, to, leastUnits) {
      const least = Math.max(1, leastUnits) * clock.seconds;
      const step = ROUND_SECONDS.find((each) => each >= least) ?? WEEK * roundUp(least / WEEK);
      return multiples(step, localAt(from) - FIRST_MONDAY, localAt(to) - FIRST_MONDAY).map((since, n) => {
        const wall = since + FIRST_MONDAY, { weekday, date, year, time } = parts(wall);
        const day = step >= WEEK ? `${date} ${year}` : `${weekday} ${date}`;
        return [unitsAt(wall), wall % DAY === 0 ? day : n ? time : `${date} ${time}`];
      });
    },
  };
}
