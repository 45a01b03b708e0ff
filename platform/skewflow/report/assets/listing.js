// A table with a search box and pages. Cells are only ever set as text.

const PAGE_ROWS = 8;
const grouped = (count) => count.toLocaleString("en");
const folded = (text) => text.normalize("NFC").toLowerCase().replace(/\s+/g, " ").trim();
// What stands between the names in an edge, a pair or a route, as the page prints it or one types it.
const BETWEEN_NAMES = / ?(?:[,–—→←]|<?->|\(\S+ more\))+ ?| (?:-|and|to)(?: |$)/;
const namesIn = (text) => folded(text).split(BETWEEN_NAMES).filter(Boolean);

class Listing {
  // `cells(row)` is what a row shows, and `texts(row)` what a search looks through.
  constructor(element, { columns, rows }, { choose, cells = (row) => row.cells, texts }) {
    Object.assign(this, { element, rows, choose, cells, titles: Object.keys(columns), kinds: Object.values(columns) });
    this.texts = texts ?? ((row) => row.cells.filter((_, column) => this.kinds[column] === "text"));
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
    addEventListener("resize", () => this.arrange(true));
  }

  // A row in words: its first name, and the cells that follow.
  describe({ cells }) {
    const first = this.kinds.indexOf("text");
    const facts = cells.map((text, column) => column > first && text && `${this.titles[column].toLowerCase()} ${text}`);
    return `${cells[first]}: ${facts.filter(Boolean).join(", ")}`;
  }

  // Stack the cells if the table is too wide. It then stays so from page to page, until done `afresh`.
  arrange(afresh = false) {
    if (afresh) this.element.classList.remove("stacked");
    if (this.element.scrollWidth > this.element.clientWidth) this.element.classList.add("stacked");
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
    const query = namesIn(this.search.value);
    this.found = this.within;
    if (query.length) {
      this.index ??= new Map(this.rows.map((row) => [row, this.texts(row).flatMap(namesIn)]));
      this.known ??= new Set([...this.index.values()].flat());
      for (const term of query.flatMap((text) => this.terms(text))) {
        const matches = this.known.has(term) ? (name) => name === term : (name) => name.includes(term);
        this.found = this.found.filter((row) => this.index.get(row).some(matches));
      }
    }
    this.show(0);
  }

  // Cut a text at spaces and hyphens into the longest parts of names: "new york rome" has two.
  terms(text) {
    const ends = [...text.matchAll(/[ -]|$/g)].map(({ index }) => index).reverse();
    const known = [...this.known];
    const end = ends.find((at) => known.some((name) => name.includes(text.slice(0, at)))) || text.length;
    const rest = text.slice(end + 1);
    return [text.slice(0, end), ...(rest ? this.terms(rest) : [])];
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
    const none = this.banner.hidden ? this.element.dataset.none : "None in this selection. “Show all” lists the rest.";
    this.count.textContent = total ? `${grouped(first + 1)} to ${grouped(last)} of ${grouped(total)}` : none;
    this.count.parentElement.hidden = total > 0 && this.rows.length <= PAGE_ROWS;
    this.previous.disabled = !first;
    this.next.disabled = last >= total;
    this.arrange();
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
      cell.dataset.title = this.titles[column];
      cell.style.setProperty("--length", text.length);
      if (faint) cell.append(Object.assign(document.createElement("small"), { textContent: faint }));
    });
    line.addEventListener("click", () => this.choose(row));
    line.addEventListener("keydown", (event) => event.key === "Enter" && this.choose(row));
    return line;
  }
}
