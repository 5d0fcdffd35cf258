// Sorts and filters the table. Only a page of rows is in the document, so a long one stays quick.
const PAGE = 500;
const byId = (id) => document.getElementById(id);
const body = document.querySelector("tbody"), heads = [...document.querySelectorAll("thead th")];
const rows = [...body.rows].map((element) => {
  const cells = [...element.cells].map((cell) => cell.textContent);
  return { element, cells, text: cells.slice(0, -1).join("\n").toLowerCase() };
});
const alphabet = new Intl.Collator(undefined, { numeric: true });
let limit = PAGE;

function show() {
  const wanted = byId("filter").value.trim().toLowerCase(), status = byId("status").value;
  const passing = rows.filter((row) => row.text.includes(wanted) && (!status || row.cells[1] === status));
  body.replaceChildren();
  for (const { element } of passing.slice(0, limit)) body.appendChild(element).hidden = false;
  byId("count").textContent = `${passing.length} of ${rows.length} models`;
  byId("more").hidden = passing.length <= limit;
}

function sortBy(head, column) {
  const sign = head.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  const compare = head.classList.contains("number") ? (a, b) => a - b : alphabet.compare;
  for (const other of heads) other.removeAttribute("aria-sort");
  head.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  // Empty cells come last either way.
  rows.sort(({ cells: a }, { cells: b }) => !a[column] - !b[column] || sign * compare(a[column], b[column]));
  show();
}

heads.slice(0, -1).forEach((head, column) => head.addEventListener("click", () => sortBy(head, column)));
for (const id of ["filter", "status"]) byId(id).addEventListener("input", show);
byId("more").addEventListener("click", () => {
  limit += PAGE;
  show();
});
show();
