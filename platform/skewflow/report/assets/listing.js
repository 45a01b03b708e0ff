// A table with a search box and pages. Cells are only ever set as text.

const PAGE_ROWS = 8;
const grouped = (count) => count.toLocaleString("en");
const folded = (text) => text.normalize("NFC").toLowerCase().trim();

class Listing {
  // `names(row)` lists what a search looks through, and `cells(row)` what the row shows.
  constructor(element, { columns, rows }, { choose, cells = (row) => row.cells, names = cells }) {
    Object.assign(this, { rows, choose, cells, names, kinds: Object.values(columns) });
    this.largest = rows.reduce((most, row) => Math.max(most, row.size), 0) || 1;
    this.search = element.querySelector("input");
    this.body = element.querySelector("tbody");
    this.banner = element.querySelector(".only");
    [this.count, this.previous, this.next] = element.querySelector(".pager").children;
    this.search.addEventListener("input", () => this.filter());
    this.previous.addEventListener("click", () => this.show(this.first - PAGE_ROWS));
    this.next.addEventListener("click", () => this.show(this.first + PAGE_ROWS));
    this.banner.lastChild.addEventListener("click", () => this.only());
    this.only();
  }

  // Keep to some of the rows, and say which. With no arguments, go back to all.
  only(rows = this.rows, title = "") {
    this.within = rows;
    this.banner.firstChild.textContent = title;
    this.banner.hidden = !title;
    if (title) this.search.value = "";
    this.filter();
  }

  // Every term must match. One that is a whole name matches that name alone, so 1 is not 17.
  filter() {
    const query = folded(this.search.value);
    this.found = this.within;
    if (query) {
      this.index ??= new Map(this.rows.map((row) => [row, this.names(row).map(folded)]));
      this.known ??= new Set([...this.index.values()].flat());
      for (const term of this.known.has(query) ? [query] : query.split(",").map(folded)) {
        const matches = this.known.has(term) ? (name) => name === term : (name) => name.includes(term);
        this.found = this.found.filter((row) => this.index.get(row).some(matches));
      }
    }
    this.show(0);
  }

  mark(row) {
    this.marked = row;
    this.shown.forEach((shown, place) => {
      this.body.rows[place].ariaCurrent = shown === row ? "true" : null;
    });
  }

  show(first) {
    const total = this.found.length;
    this.first = first;
    this.shown = this.found.slice(first, first + PAGE_ROWS);
    this.body.replaceChildren(...this.shown.map((row) => this.line(row)));
    this.mark(this.marked);
    const last = first + this.shown.length;
    this.count.textContent = total ? `${grouped(first + 1)} to ${grouped(last)} of ${grouped(total)}` : "Nothing matches.";
    this.count.parentElement.hidden = total > 0 && this.rows.length <= PAGE_ROWS;
    this.previous.disabled = !first;
    this.next.disabled = last >= total;
  }

  line(row) {
    const line = document.createElement("tr");
    line.tabIndex = 0;
    line.classList.toggle("loss", Boolean(row.loss));
    line.style.setProperty("--share", `${(100 * row.size) / (row.of ?? this.largest)}%`);
    this.cells(row).forEach((text, column) => {
      // An exact amount keeps all its decimals, and those after the second are faint.
      const kind = this.kinds[column];
      const [, strong, faint] = (kind !== "text" && /^(.*?[1-9].*?\.\d\d)(\d+)$/.exec(text)) || [null, text];
      const cell = Object.assign(line.insertCell(), { textContent: strong, className: kind });
      if (faint) cell.append(Object.assign(document.createElement("small"), { textContent: faint }));
    });
    line.addEventListener("click", () => this.choose(row));
    line.addEventListener("keydown", (event) => event.key === "Enter" && this.choose(row));
    return line;
  }
}
