// Draws one window of the chart. Only what is in view is made, so the size of the plan hardly matters.
const ROW = 26, AXIS = 28, LABELS = 170, MARGIN = 30, LETTER = 6.4;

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

// The view has its size, its scroll position, and the scale in pixels per unit.
function drawGantt(plan, time, rows, { width, height, left, top, scale }, selected) {
  const svg = svgElement(null, "svg", { class: "gantt", width, height, viewBox: `0 0 ${width} ${height}` });
  const [off, grid, bars, marks, head] = Array.from({ length: 5 }, () => svgElement(svg, "g", {}));
  const from = left / scale, to = Math.min(plan.span, (left + width - LABELS) / scale);
  const x = (units) => LABELS + (Math.min(to, Math.max(from, units)) - from) * scale;
  const box = (start, end, y, tall) => `M${x(start)} ${y}h${Math.max(1, x(end) - x(start))}v${tall}H${x(start)}z`;
  const inView = ([start, end]) => end >= from && start <= to;
  const thin = new Map();

  function drawBar([start, end, kind, index], y) {
    const entry = plan.entries[index], wide = x(end) - x(start);
    if (index === selected) svgElement(marks, "path", { class: "selected", d: box(start, end, y + 3, ROW - 6) });
    if (kind !== "work" || (wide < 5 && start < end)) {
      const shape = kind === "work" ? box(start, end, y + 4, ROW - 8) : box(start, end, y + 10, 6);
      thin.set(entry.colour, (thin.get(entry.colour) ?? "") + shape);
      return;
    }
    svgElement(bars, "rect", {
      class: entry.critical ? "bar critical" : "bar",
      x: x(start), y: y + 4, width: Math.max(4, wide - 1), height: ROW - 8, rx: 2, fill: entry.colour,
    });
    const name = clipped(plan.numbered ? `${entry.name} #${entry.number}` : entry.name, wide - 3);
    if (name) svgElement(bars, "text", { class: "name", x: x(start) + wide / 2, y: y + 17 }, name);
  }

  const first = Math.floor(top / ROW);
  rows.slice(first, first + Math.ceil(height / ROW)).forEach((row, n) => {
    const y = AXIS + (first + n) * ROW - top;
    const gaps = plan.off[row.off].filter((gap) => inView(gap) && (gap[1] - gap[0]) * scale > 0.5);
    if (gaps.length) svgElement(off, "path", { class: "off", d: gaps.map((gap) => box(...gap, y, ROW)).join("") });
    if (!n || row.label !== rows[first + n - 1].label) {
      svgElement(grid, "path", { class: "grid", d: `M0 ${y}H${width}` });
      svgElement(marks, "text", { class: "row", x: 8, y: y + 17 }, clipped(row.label, LABELS - 24));
    }
    for (const bar of row.bars) if (inView(bar)) drawBar(bar, y);
  });
  for (const [fill, d] of thin) svgElement(bars, "path", { fill, d });

  svgElement(head, "rect", { class: "cover", width, height: AXIS - 1 });
  for (const [units, text] of time.ticks(from, to, 90 / scale)) {
    svgElement(grid, "path", { class: "grid", d: `M${x(units)} 0V${height}` });
    svgElement(head, "text", { class: "tick", x: x(units), y: 18 }, text);
  }
  return svg;
}
