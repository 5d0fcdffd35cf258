// The controls of the report: they change what is shown, and the chart, list and diagram follow.
const LIST_STEP = 200, PRINTED_ROWS = 16, MOST_PIXELS = 8e6;
const byId = (id) => document.getElementById(id);
const plan = JSON.parse(byId("plan").textContent), time = timeOf(plan.clock);
const chart = byId("chart"), tip = byId("tip");
const shapes = [...document.querySelectorAll("[data-keys]")].map((shape) => [shape, JSON.parse(shape.dataset.keys)]);
const folded = (text) => text.normalize("NFKC").toLowerCase();
const texts = plan.entries.map((entry) => folded(`${entry.name}\n${entry.case}\n${entry.who}`));
plan.numbered = plan.entries.some((entry) => entry.number > 1);

let rows = [], shown = [], zoom = 1, listed = 0, chosen = null, cursor = null;

const scale = () => (zoom * Math.max(100, chart.clientWidth - LABELS - MARGIN)) / plan.span;
const barAt = (place) => place && rows[place.row].bars[place.bar];

function draw() {
  const extent = byId("extent");
  extent.style.height = `${AXIS + ROW * Math.max(1, rows.length)}px`;
  extent.style.width = `${Math.floor(LABELS + MARGIN + plan.span * scale())}px`;
  const view = {
    width: chart.clientWidth, height: chart.clientHeight, left: chart.scrollLeft, top: chart.scrollTop, scale: scale(),
  };
  extent.replaceChildren(drawGantt(plan, time, rows, view, barAt(cursor)?.[3]));
}

function applyFilters() {
  const wanted = folded(byId("filter").value.trim()), criticalOnly = byId("critical").checked;
  const passes = plan.entries.map((entry) => (entry.critical || !criticalOnly) && (!chosen || chosen.includes(entry.key)));
  const all = plan.views[byId("view").value];
  // Where the filter names a row, its holds stay with it, and other people's rows go.
  const named = new Set(all.filter((row) => wanted && folded(row.label).includes(wanted)));
  const found = (index) => texts[index].includes(wanted);
  const about = (index) => folded(`${plan.entries[index].name}\n${plan.entries[index].case}`).includes(wanted);
  const matches = named.size ? about : found;
  rows = all
    .map((row) => ({ ...row, bars: row.bars.filter((bar) => passes[bar[3]] && (named.has(row) || matches(bar[3]))) }))
    .filter((row) => row.bars.length || !(wanted || criticalOnly || chosen));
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
    for (const text of [time.show(entry.start), time.show(entry.end), entry.name, entry.case, entry.who]) {
      row.insertCell().textContent = text;
    }
  }
  byId("rest").hidden = listed >= shown.length;
  byId("rest").firstChild.textContent = `${shown.length - listed} more are not listed.`;
}

function showTip(bar, x, y) {
  tip.hidden = !bar;
  if (!bar) return;
  const [start, end, kind, index] = bar, entry = plan.entries[index];
  const doing = { work: "", pause: "Paused: ", hold: "Held: " }[kind];
  const period = `${doing}${time.show(start)} to ${time.show(end)}`;
  const lines = [entry.name, entry.case, period, entry.who, entry.critical && "On the critical chain"];
  tip.textContent = lines.filter(Boolean).join("\n");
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

function placeUnder(event) {
  const frame = chart.getBoundingClientRect(), x = event.clientX - frame.left - LABELS, y = event.clientY - frame.top - AXIS;
  const row = Math.floor((y + chart.scrollTop) / ROW), units = (x + chart.scrollLeft) / scale();
  if (x < 0 || y < 0 || !rows[row]) return null;
  const within = (slack) => rows[row].bars.findIndex(([start, end]) => start - slack <= units && units <= end + slack);
  const bar = within(0) < 0 ? within(4 / scale()) : within(0);
  return bar < 0 ? null : { row, bar };
}

function zoomBy(factor) {
  const half = (chart.clientWidth - LABELS) / 2;
  const middle = barAt(cursor)?.[0] ?? (chart.scrollLeft + half) / scale();
  const most = Math.min(MOST_PIXELS, 200 * plan.span) / (scale() / zoom) / plan.span;
  zoom = Math.max(1, Math.min(most, zoom * factor));
  draw();
  chart.scrollLeft = middle * scale() - half;
  draw();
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
  const x = barAt(place)[0] * scale(), y = place.row * ROW;
  const keptInView = (scroll, at, room) => Math.max(Math.min(scroll, at), at - room);
  chart.scrollLeft = keptInView(chart.scrollLeft, x, chart.clientWidth - LABELS - 80);
  chart.scrollTop = keptInView(chart.scrollTop, y, chart.clientHeight - AXIS - ROW);
  select(place);
  const frame = chart.getBoundingClientRect();
  showTip(barAt(place), frame.left + LABELS + x - chart.scrollLeft, frame.top + AXIS + y - chart.scrollTop + 12);
}

function drawPages() {
  const width = 1040, pages = [];
  for (let first = 0; first < rows.length; first += PRINTED_ROWS) {
    const some = rows.slice(first, first + PRINTED_ROWS), height = AXIS + ROW * some.length;
    pages.push(drawGantt(plan, time, some, { width, height, left: 0, top: 0, scale: (width - LABELS - MARGIN) / plan.span }));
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
chart.addEventListener("pointermove", (event) => showTip(barAt(placeUnder(event)), event.clientX, event.clientY));
for (const leaving of ["pointerleave", "blur"]) chart.addEventListener(leaving, () => showTip(null));
chart.addEventListener("click", (event) => {
  select(placeUnder(event));
  showTip(barAt(cursor), event.clientX, event.clientY);
});
for (const id of ["view", "filter", "critical"]) {
  for (const change of ["input", "change"]) byId(id).addEventListener(change, applyFilters);
}
byId("zoom-in").addEventListener("click", () => zoomBy(2));
byId("zoom-out").addEventListener("click", () => zoomBy(0.5));
byId("more").addEventListener("click", listMore);
byId("reset").addEventListener("click", () => {
  [zoom, chosen, byId("filter").value, byId("critical").checked] = [1, null, "", false];
  applyFilters();
});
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
matchMedia("print").addEventListener("change", drawPages);

if (plan.entries.every((entry) => !entry.who)) byId("view").value = "case";
applyFilters();
