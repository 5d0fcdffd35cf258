// Times are whole units from 0. With a clock they are shown in the plan's zone, wherever the reader is.
function timeOf(clock, timeline) {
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

  // Pairs of a time and its wall time. A round moment that lies in a fold is moved to the end of that fold.
  function* roundMoments(from, to, step) {
    let before = localAt(from) - FIRST_MONDAY - 1;
    for (const [start, end] of timeline.stretches) {
      if (end < from || start > to) continue;
      const [first, last] = [Math.max(start, from), Math.min(end, to)].map((time) => localAt(time) - FIRST_MONDAY);
      if (Math.floor(before / step) + 1 < Math.ceil(first / step)) yield [start, first + FIRST_MONDAY];
      for (const since of multiples(step, first, last)) yield [unitsAt(since + FIRST_MONDAY), since + FIRST_MONDAY];
      before = last;
    }
  }

  return {
    show(units) {
      const { weekday, date, year, time } = parts(localAt(units));
      return `${weekday} ${date} ${year} ${time}`;
    },
    // The first tick of a day names that day. It pushes aside one that is too near, as does the end of a fold.
    ticks(from, to, leastUnits) {
      const least = Math.max(1, leastUnits) * clock.seconds;
      let step = ROUND_SECONDS.find((each) => each >= least) ?? WEEK * roundUp(least / WEEK);
      if (step === DAY / 2 && timeline.folds.length) step = DAY;
      const found = [], resumptions = new Set(timeline.folds.map(([, end]) => end));
      for (const [units, wall] of roundMoments(from, to, step)) {
        const { weekday, date, year, time } = parts(wall), last = found.at(-1), namesDay = date !== last?.date;
        if (last && timeline.position(units) - timeline.position(last.units) < 0.9 * leastUnits) {
          if (last.namesDay || !(namesDay || resumptions.has(units))) continue;
          found.pop();
        }
        let text = namesDay ? `${date} ${time}` : time;
        if (step >= DAY || wall % DAY === 0) text = step >= WEEK ? `${date} ${year}` : `${weekday} ${date}`;
        found.push({ units, text, date, namesDay });
      }
      return found.map(({ units, text }) => [units, text]);
    },
  };
}
