// Draws one window of the chart. Only what is in view is made, so the size of the plan hardly matters.
const ROW = 30, AXIS = 28, LABELS = 170, MARGIN = 40, LETTER = 6.2;

function svgElement(parent, name, attributes, text) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  if (text !== undefined) element.textContent = text;
  parent?.append(element);
  return element;
}

function clipped(text, pixels) {
  let kept = "", used = 0;
  for (const letter of text) {
    used += letter >= "\u2e80" ? 2 * LETTER : LETTER;
    if (used > pixels) return pixels < 5 * LETTER ? "" : `${[...kept].slice(0, -1).join("")}…`;
    kept += letter;
  }
  return kept;
}

// Keeps the end of a case's name, which is what tells it from the others.
function fitted(name, pixels) {
  const reversed = (text) => [...text].reverse().join("");
  return reversed(clipped(reversed(name), pixels - 2));
}

// The rows of a resource follow each other, and the first has its changeovers and rests.
function lanesAround(rows, number) {
  let first = number, stop = number + 1;
  while (rows[first - 1]?.label === rows[number].label) first--;
  while (rows[stop]?.label === rows[number].label) stop++;
  return { above: number - first, lanes: stop - first, interludes: rows[first].interludes ?? [] };
}

// The view has its size, its scroll position, and the scale in pixels per unit that is not folded.
function drawGantt(plan, timeline, time, rows, { width, height, left, top, scale, byCase }, selected) {
  const svg = svgElement(null, "svg", { class: "gantt", width, height, viewBox: `0 0 ${width} ${height}` });
  const [off, grid, holds, bars, marks, head] = Array.from({ length: 6 }, () => svgElement(svg, "g", {}));
  const from = timeline.timeAt(left / scale), to = timeline.timeAt((left + width - LABELS) / scale);
  const x = (units) => LABELS + timeline.position(Math.min(to, Math.max(from, units))) * scale - left;
  const box = (start, end, y, tall) => `M${x(start)} ${y}h${Math.max(1, x(end) - x(start))}v${tall}H${x(start)}z`;
  const inView = ([start, end]) => end >= from && start <= to;
  // Shapes that look alike share one path.
  const thinWork = new Map(), thinHolds = new Map(), signs = new Map();
  const join = (paths, key, shape) => paths.set(key, (paths.get(key) ?? "") + shape);

  function drawBar([start, end, kind, index], y) {
    const entry = plan.entries[index], wide = x(end) - x(start);
    if (index === selected) svgElement(marks, "path", { class: "selected", d: box(start, end, y + 1, ROW - 3) });
    if (kind !== "work") return join(thinHolds, entry.colour, box(start, end, y + ROW / 2 - 3, 6));
    const { late, due, tag, cancelled } = entry.case;
    if (late && due < end && due < to) join(signs, "late", box(Math.max(start, due), end, y + ROW - 4, 3.5));
    if (entry.state === "running") join(signs, "running", box(start, end, y, 3.5));
    if (cancelled) join(signs, "struck", box(start, end, y + ROW / 2 - 1, 1));
    if (wide < 5 && start < end) return join(thinWork, entry.colour, box(start, end, y + 2, ROW - 5));
    svgElement(bars, "rect", {
      class: entry.critical ? "bar critical" : "bar",
      x: x(start), y: y + 2, width: Math.max(4, wide - 1), height: ROW - 5, rx: 2, fill: entry.colour,
    });
    const lines = [["case", byCase ? "" : fitted(tag, wide - 3)], ["name", clipped(entry.name, wide - 3)]];
    if (tag && !byCase && !lines[0][1]) return;
    lines.filter(([, text]) => text).forEach(([kind, text], n, { length }) => {
      svgElement(bars, "text", { class: kind, x: x(start) + 2, y: y + (length > 1 ? 13 + 11 * n : 18) }, text);
    });
  }

  // A changeover or rest is as tall as all the lanes of its resource.
  function drawInterlude([start, end, kind, , label], y, lanes) {
    svgElement(bars, "path", { class: kind, d: box(start, end, y + 6, lanes * ROW - 13) });
    if (clipped(label, x(end) - x(start)) !== label) return;
    svgElement(bars, "text", { class: `in-${kind}`, x: (x(start) + x(end)) / 2, y: y + (lanes * ROW) / 2 + 3 }, label);
  }

  function drawCap({ text, share }, y) {
    const gauge = (part) => `M8 ${y + ROW - 5}h${(LABELS - 28) * Math.min(1, part)}v2.5H8z`;
    svgElement(marks, "text", { class: "cap", x: 8, y: y + 23 }, text);
    svgElement(marks, "path", { class: "off", d: gauge(1) });
    svgElement(marks, "path", { class: share > 1 ? "late" : "gauge", d: gauge(share) });
  }

  // Marks at one place share a sign. In a row of their own, they are named on two lines in turn.
  function drawMarks(row, top) {
    const groups = [];
    for (const [units, kind, index] of row.marks) {
      if (units < from || units > to) continue;
      const at = Math.round(x(units));
      if (byCase || groups.at(-1)?.at !== at) groups.push({ at, kind, tags: [] });
      const group = groups.at(-1);
      if (kind === "missed") group.kind = kind;
      group.tags[kind === "missed" ? "unshift" : "push"](plan.cases[index].tag);
    }
    groups.forEach(({ at, kind, tags }, n) => {
      const y = top + (byCase ? 7 : 9 + 12 * (n % 2)), isRelease = kind === "release";
      join(signs, kind, isRelease ? `M${at} ${y - 5}l7 5l-7 5z` : `M${at} ${y - 5}l5 5l-5 5l-5 -5z`);
      const room = (isRelease ? (groups[n + 2]?.at ?? width) - at : at - (groups[n - 2]?.at ?? LABELS)) - 14;
      const text = tags.length > 1 ? `${tags[0]} +${tags.length - 1}` : tags[0];
      if (byCase || !text || clipped(text, room) !== text) return;
      const place = isRelease ? { x: at + 9 } : { x: at - 7, "text-anchor": "end" };
      svgElement(marks, "text", { class: `note ${kind}`, y: y + 3, ...place }, text);
    });
  }

  const first = Math.floor(top / ROW);
  rows.slice(first, first + Math.ceil(height / ROW)).forEach((row, n) => {
    const y = AXIS + (first + n) * ROW - top;
    const gaps = plan.off[row.off].filter((gap) => inView(gap) && x(gap[1]) - x(gap[0]) > 0.5);
    if (gaps.length) svgElement(off, "path", { class: "off", d: gaps.map((gap) => box(...gap, y, ROW)).join("") });
    if (!n || row.label !== rows[first + n - 1].label) {
      svgElement(grid, "path", { class: "grid", d: `M0 ${y}H${width}` });
      const kind = row.marks.length && !byCase ? "mark-row" : "row";
      svgElement(marks, "text", { class: kind, x: 8, y: y + (row.cap ? 13 : 19) }, clipped(row.label, LABELS - 28));
      if (row.cap) drawCap(row.cap, y);
      const { above, lanes, interludes } = lanesAround(rows, first + n);
      for (const interlude of interludes) if (inView(interlude)) drawInterlude(interlude, y - above * ROW, lanes);
    }
    for (const bar of row.bars) if (inView(bar)) drawBar(bar, y);
    drawMarks(row, y);
  });
  for (const [fill, d] of thinHolds) svgElement(holds, "path", { fill, d });
  for (const [fill, d] of thinWork) svgElement(bars, "path", { fill, d });
  for (const [kind, d] of signs) svgElement(marks, "path", { class: kind, d });
  const folds = timeline.folds.filter(inView).map((fold) => box(...fold, 0, height));
  if (folds.length) svgElement(off, "path", { class: "fold", d: folds.join("") });

  svgElement(head, "rect", { class: "cover", width, height: AXIS - 1 });
  for (const [units, text] of time.ticks(from, to, 90 / scale)) {
    svgElement(grid, "path", { class: "grid", d: `M${x(units)} 0V${height}` });
    svgElement(head, "text", { class: "tick", x: x(units), y: 20 }, text);
  }
  if (plan.now && from <= plan.now && plan.now <= to + 1e-6) {
    svgElement(head, "path", { class: "now", d: `M${x(plan.now) - 1} ${AXIS - 7}h2V${height}h-2z` });
    svgElement(head, "text", { class: "tick now", x: x(plan.now), y: 8 }, "now");
  }
  return svg;
}
