// The controls of the report: they change what is shown, and the chart, list and diagram follow.
const LIST_STEP = 200, PRINTED_ROWS = 14, MOST_PIXELS = 8e6;
const byId = (id) => document.getElementById(id);
const plan = JSON.parse(byId("plan").textContent);
const timeline = timelineOf(plan.timeline), time = timeOf(plan.clock, timeline);
for (const entry of plan.entries) entry.case = plan.cases[entry.case];
const chart = byId("chart"), tip = byId("tip");
const shapes = [...document.querySelectorAll("[data-keys]")].map((shape) => [shape, JSON.parse(shape.dataset.keys)]);
const folded = (text) => text.normalize("NFKC").toLowerCase();
const texts = plan.entries.map((entry) => folded(`${entry.name}\n${entry.case.name}\n${entry.who}`));

let rows = [], shown = [], zoom = 1, listed = 0, chosen = null, chosenCase = null, cursor = null;

const scale = () => (zoom * Math.max(100, chart.clientWidth - LABELS - MARGIN)) / timeline.length;
const barAt = (place) => place && rows[place.row].bars[place.bar];
const byCase = () => byId("view").value === "case";

function draw() {
  const extent = byId("extent");
  extent.style.height = `${AXIS + ROW * Math.max(1, rows.length)}px`;
  extent.style.width = `${Math.floor(LABELS + MARGIN + timeline.length * scale())}px`;
  const view = {
    width: chart.clientWidth, height: chart.clientHeight, left: chart.scrollLeft, top: chart.scrollTop,
    scale: scale(), byCase: byCase(),
  };
  extent.replaceChildren(drawGantt(plan, timeline, time, rows, view, barAt(cursor)?.[3]));
}

function applyFilters() {
  const wanted = folded(byId("filter").value.trim()), criticalOnly = byId("critical").checked;
  const lateOnly = byId("late-only").checked;
  const casePasses = (each) => (each.late || !lateOnly) && (!chosenCase || each === chosenCase);
  const passes = plan.entries.map(
    (entry) => (entry.critical || !criticalOnly) && (!chosen || chosen.includes(entry.key)) && casePasses(entry.case),
  );
  const all = plan.views[byId("view").value];
  // Where the filter names a row, its holds stay with it, and other people's rows go.
  const named = new Set(all.filter((row) => wanted && folded(row.label).includes(wanted)));
  const found = (index) => texts[index].includes(wanted);
  const about = (index) => folded(`${plan.entries[index].name}\n${plan.entries[index].case.name}`).includes(wanted);
  const matches = named.size ? about : found;
  const filtered = wanted || criticalOnly || lateOnly || chosen || chosenCase;
  rows = all.map((row) => ({ ...row, bars: row.bars.filter((bar) => passes[bar[3]] && (named.has(row) || matches(bar[3]))) }));
  if (filtered) {
    const cases = new Set(rows.flatMap((row) => row.bars.map((bar) => plan.entries[bar[3]].case)));
    for (const row of rows) row.marks = row.marks.filter((mark) => cases.has(plan.cases[mark[2]]));
    // A changeover or rest is no part of a case, so it stays only where the filter names its resource.
    rows.forEach((row, n) => named.has(all[n]) || delete row.interludes);
    rows = rows.filter((row) => row.bars.length || row.marks.length);
  }
  shown = plan.entries.filter((_, index) => passes[index] && found(index));
  byId("count").textContent = `${shown.length} of ${plan.entries.length} activities`;
  for (const [shape, keys] of shapes) shape.setAttribute("aria-pressed", keys === chosen);
  byId("list").replaceChildren();
  listed = 0;
  listMore();
  select(null);
}

function listMore() {
  for (const entry of shown.slice(listed, (listed += LIST_STEP))) {
    const row = byId("list").insertRow();
    const cells = [time.show(entry.start), time.show(entry.end), entry.name, entry.case.name, entry.who];
    for (const text of plan.now ? [...cells, entry.state] : cells) {
      row.insertCell().textContent = text;
    }
  }
  byId("rest").hidden = listed >= shown.length;
  byId("rest").firstChild.textContent = `${shown.length - listed} more are not listed.`;
}

const dueText = ({ dueAt, late }) => dueAt && `Due ${dueAt}, ${late ? `late by ${late}` : "on time"}`;

function barText(bar) {
  if (!bar) return "";
  const [start, end, kind, index] = bar, entry = plan.entries[index];
  const doing = { work: "", pause: "Paused: ", hold: "Held: " }[kind];
  const period = `${doing}${time.show(start)} to ${time.show(end)}${entry.state && `, ${entry.state}`}`;
  const lines = [entry.name, entry.case.name, period, entry.who, entry.note, dueText(entry.case), entry.critical && "On the critical chain"];
  return lines.filter(Boolean).join("\n");
}

function marksText(event) {
  const { row, position } = pointOf(event), MOST = 10;
  const near = (rows[row]?.marks ?? []).filter(([units]) => Math.abs(timeline.position(units) - position) * scale() < 7);
  const lines = near.slice(0, MOST).map(([units, kind, index]) => {
    const each = plan.cases[index];
    return `${each.name}: ${kind === "release" ? `Released ${time.show(units)}` : dueText(each)}`;
  });
  if (near.length > MOST) lines.push(`and ${near.length - MOST} more`);
  return lines.join("\n");
}

function interludeText(event, pixels) {
  const { row, position } = pointOf(event);
  if (!rows[row]) return "";
  const [from, to] = [-pixels, pixels].map((offset) => timeline.timeAt(position + offset / scale()));
  const [start, end, , title] = lanesAround(rows, row).interludes.find(([start, end]) => start <= to && from <= end) ?? [];
  return title ? `${title}\n${rows[row].label}\n${time.show(start)} to ${time.show(end)}` : "";
}

function capText(event) {
  const frame = chart.getBoundingClientRect(), y = event.clientY - frame.top - AXIS;
  return event.clientX - frame.left < LABELS && y >= 0 && rows[Math.floor((y + chart.scrollTop) / ROW)]?.cap?.tip;
}

const textUnder = (event) =>
  interludeText(event, 0) || barText(barAt(placeUnder(event))) || interludeText(event, 4) || marksText(event) || capText(event);

function showTip(text, x, y) {
  tip.hidden = !text;
  if (!text) return;
  tip.textContent = text;
  tip.style.left = `${Math.max(0, Math.min(x + 12, innerWidth - tip.offsetWidth - 24))}px`;
  tip.style.top = `${Math.max(0, Math.min(y + 16, innerHeight - tip.offsetHeight - 8))}px`;
}

function select(place) {
  cursor = place;
  const key = place && plan.entries[barAt(place)[3]].key;
  for (const [shape, keys] of shapes) shape.classList.toggle("current", keys.includes(key));
  tip.hidden = true;
  draw();
}

// The row and the position under the pointer. The row is -1 over the axis and the labels.
function pointOf(event) {
  const frame = chart.getBoundingClientRect(), x = event.clientX - frame.left - LABELS, y = event.clientY - frame.top - AXIS;
  return { row: x < 0 || y < 0 ? -1 : Math.floor((y + chart.scrollTop) / ROW), position: (x + chart.scrollLeft) / scale() };
}

function placeUnder(event) {
  const { row, position } = pointOf(event);
  if (!rows[row]) return null;
  // Work lies on top of a hold, and a thin bar may be missed by a few pixels.
  for (const [pixels, onlyWork] of [[0, true], [0, false], [4, false]]) {
    const [from, to] = [-pixels, pixels].map((offset) => timeline.timeAt(position + offset / scale()));
    const bar = rows[row].bars.findIndex(([start, end, kind]) => start <= to && from <= end && (kind === "work" || !onlyWork));
    if (bar >= 0) return { row, bar };
  }
  return null;
}

const halfWidth = () => (chart.clientWidth - LABELS) / 2;

function zoomBy(factor, middle) {
  middle ??= cursor ? timeline.position(barAt(cursor)[0]) : (chart.scrollLeft + halfWidth()) / scale();
  const most = Math.min(MOST_PIXELS, 200 * timeline.length) / (scale() / zoom) / timeline.length;
  zoom = Math.max(1, Math.min(most, zoom * factor));
  draw();
  chart.scrollLeft = middle * scale() - halfWidth();
  draw();
}

// Three quarters of the bars then have room for a label.
function zoomToLabels() {
  const lengths = shown.map((entry) => entry.end - entry.start).filter(Boolean).sort((a, b) => a - b);
  if (!lengths.length) return;
  const letters = Math.min(14, Math.max(6, (plan.cases.at(-1).tag || shown[0].name).length + 1));
  zoomBy((letters * LETTER) / lengths[lengths.length >> 2] / scale(), zoom > 1 || cursor ? null : 0);
}

function reset() {
  [zoom, chosen, chosenCase, byId("filter").value] = [1, null, null, ""];
  byId("critical").checked = byId("late-only").checked = false;
  applyFilters();
}

function showCase(name) {
  reset();
  chosenCase = plan.cases.find((each) => each.name === name);
  applyFilters();
  const times = [chosenCase.end, ...rows.flatMap((row) => [...row.marks, ...row.bars].map(([start]) => start))];
  const [from, to] = [Math.min, Math.max].map((pick) => timeline.position(times.reduce((a, b) => pick(a, b))));
  zoomBy(timeline.length / (1.1 * Math.max(1, to - from)), (from + to) / 2);
}

function neighbour(across, down) {
  if (cursor && across) {
    return { row: cursor.row, bar: Math.max(0, Math.min(rows[cursor.row].bars.length - 1, cursor.bar + across)) };
  }
  const step = cursor ? down : 1, near = barAt(cursor)?.[0] ?? 0;
  for (let row = cursor ? cursor.row + step : 0; rows[row]; row += step) {
    const distances = rows[row].bars.map(([start]) => Math.abs(start - near));
    if (distances.length) return { row, bar: distances.indexOf(distances.reduce((a, b) => Math.min(a, b))) };
  }
  return cursor;
}

function move(across, down) {
  const place = neighbour(across, down);
  if (!place) return;
  const x = timeline.position(barAt(place)[0]) * scale(), y = place.row * ROW;
  const keptInView = (scroll, at, room) => Math.max(Math.min(scroll, at), at - room);
  chart.scrollLeft = keptInView(chart.scrollLeft, x, chart.clientWidth - LABELS - 80);
  chart.scrollTop = keptInView(chart.scrollTop, y, chart.clientHeight - AXIS - ROW);
  select(place);
  const frame = chart.getBoundingClientRect();
  showTip(barText(barAt(place)), frame.left + LABELS + x - chart.scrollLeft, frame.top + AXIS + y - chart.scrollTop + 12);
}

function drawPages() {
  const width = 1040, pages = [];
  for (let first = 0; first < rows.length; first += PRINTED_ROWS) {
    const some = rows.slice(first, first + PRINTED_ROWS), height = AXIS + ROW * some.length;
    const view = { width, height, left: 0, top: 0, scale: (width - LABELS - MARGIN) / timeline.length, byCase: byCase() };
    pages.push(drawGantt(plan, timeline, time, some, view));
  }
  byId("pages").replaceChildren(...pages);
}

const KEYS = {
  ArrowRight: () => move(1, 0),
  ArrowLeft: () => move(-1, 0),
  ArrowDown: () => move(0, 1),
  ArrowUp: () => move(0, -1),
  Home: () => move(-Infinity, 0),
  End: () => move(Infinity, 0),
  "+": () => zoomBy(2),
  "=": () => zoomBy(2),
  "-": () => zoomBy(0.5),
  Escape: () => select(null),
};
chart.addEventListener("keydown", (event) => {
  if (!KEYS[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  KEYS[event.key]();
});
chart.addEventListener("scroll", draw);
chart.addEventListener("pointermove", (event) => {
  showTip(textUnder(event), event.clientX, event.clientY);
});
for (const leaving of ["pointerleave", "blur"]) chart.addEventListener(leaving, () => showTip(null));
chart.addEventListener("click", (event) => {
  select(placeUnder(event));
  showTip(textUnder(event), event.clientX, event.clientY);
});
for (const id of ["view", "filter", "critical", "late-only"]) {
  for (const change of ["input", "change"]) byId(id).addEventListener(change, applyFilters);
}
byId("zoom-in").addEventListener("click", () => zoomBy(2));
byId("zoom-out").addEventListener("click", () => zoomBy(0.5));
byId("more").addEventListener("click", listMore);
byId("zoom-labels").addEventListener("click", zoomToLabels);
byId("reset").addEventListener("click", reset);
byId("late")?.addEventListener("click", (event) => event.target.matches("a") && showCase(event.target.textContent));
for (const [shape, keys] of shapes) {
  const choose = (event) => {
    if (event.type === "keydown" && !["Enter", " "].includes(event.key)) return;
    event.preventDefault();
    chosen = chosen === keys ? null : keys;
    applyFilters();
    chart.scrollIntoView({ block: "nearest" });
  };
  for (const gesture of ["click", "keydown"]) shape.addEventListener(gesture, choose);
}
addEventListener("resize", draw);
addEventListener("beforeprint", drawPages);
addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((each) => (each.open = true)));
matchMedia("print").addEventListener("change", drawPages);

byId("view").value = plan.view;
applyFilters();
