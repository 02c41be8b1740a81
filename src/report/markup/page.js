const table = document.getElementById("sortable");
const headings = [...table.tHead.rows[1].cells];
headings.forEach((heading, column) => heading.addEventListener("click", () => {
  const sign = heading.ariaSort === "ascending" ? -1 : 1;
  headings.forEach(other => other.ariaSort = null);
  heading.ariaSort = sign > 0 ? "ascending" : "descending";
  const key = cell => Number(cell.dataset.key ?? Number.MAX_VALUE);
  const compare = (a, b) => key(a) - key(b) || a.textContent.localeCompare(b.textContent, "en", { numeric: true });
  const body = table.tBodies[0];
  body.append(...[...body.rows].sort((a, b) => sign * compare(a.cells[column], b.cells[column])));
}));
