// The drawing: keeping its proportions, naming the nodes that have room, and lighting a choice.

const MOST_LABELS = 70;
const SIDE = 1000; // of the square that the nodes lie in

class NetworkMap {
  // The `banner` lies over the top of the `element`, and what is shown keeps below it.
  constructor(data, models, element, banner) {
    this.data = data;
    this.element = element;
    this.banner = banner;
    this.model = (name) => models.get_model_by_name(name);
    this.across = this.model("map").x_range;
    this.up = this.model("map").y_range;
    this.drawn = [...new Set([...data.labels.map(([node]) => node), ...data.lines.flat()])];
    this.wanted = [];
    this.growth = 1;
    this.plain = [["edges", "width"], ["cuts", "size"], ["terminals", "size"]].map(([name, column]) => {
      const source = this.model(name).data_source;
      return [source, column, source.data[column]];
    });
    for (const range of [this.across, this.up]) range.change.connect(() => this.refreshSoon());
    this.fit(this.drawn);
    new ResizeObserver(() => this.fit(this.fitted)).observe(element);
  }

  get unitsPerPixel() {
    return (this.across.end - this.across.start) / this.element.clientWidth;
  }

  look(x, y, unitsPerPixel) {
    const wide = (unitsPerPixel * this.element.clientWidth) / 2;
    const high = (unitsPerPixel * this.element.clientHeight) / 2;
    this.across.setv({ start: x - wide, end: x + wide });
    this.up.setv({ start: y - high, end: y + high });
  }

  zoom(factor) {
    const middle = (range) => (range.start + range.end) / 2;
    this.look(middle(this.across), middle(this.up), this.unitsPerPixel / factor);
  }

  // Show these nodes, with some of their surroundings. With none, show the whole.
  fit(nodes) {
    this.fitted = nodes = nodes.length ? nodes : this.drawn;
    const [[left, right], [bottom, top]] = [0, 1].map((axis) =>
      nodes.reduce(([low, high], node) => {
        const at = this.data.nodes[node][axis];
        return [Math.min(low, at), Math.max(high, at)];
      }, [Infinity, -Infinity]),
    );
    // A small network stays whole, unless what is chosen would be a speck in it.
    const closeUp = 7 * Math.max(right - left, top - bottom) || Infinity;
    if (nodes !== this.drawn && this.data.size === 1 && closeUp > SIDE / 2) return this.fit([]);
    const [margin, least] = nodes === this.drawn ? [70, 1] : [190, Math.min(SIDE * this.data.size ** 2, closeUp)];
    const covered = this.banner.offsetHeight;
    const room = (pixels) => Math.max(pixels - margin, pixels / 2);
    const scale = Math.max(
      Math.max(right - left, least) / room(this.element.clientWidth),
      Math.max(top - bottom, least) / room(this.element.clientHeight - covered),
    );
    if (nodes === this.drawn) this.whole = scale;
    this.look((left + right) / 2, (bottom + top + covered * scale) / 2, scale);
  }

  // Each line is [node, node, share of the widest]. With nothing to light, the drawing is plain.
  light(lines, nodes) {
    const at = this.data.nodes;
    const isTerminal = (node) => at[node][3] >= 0;
    const width = lines.map(([, , share]) => 1.5 + 2.5 * share);
    const ends = (end, axis) => lines.map((line) => at[line[end]][axis]);
    this.model("lit lines").data = {
      x0: ends(0, 0), y0: ends(0, 1), x1: ends(1, 0), y1: ends(1, 1),
      width, glow: width.map((pixels) => pixels + 7),
    };
    this.model("lit nodes").data = {
      x: nodes.map((node) => at[node][0]),
      y: nodes.map((node) => at[node][1]),
      size: nodes.map((node) => (isTerminal(node) ? 13 : 8)),
      marker: nodes.map((node) => (isTerminal(node) ? "square" : "circle")),
    };
    const involved = [...new Set([...nodes, ...lines.flatMap(([one, other]) => [one, other])])];
    const alpha = involved.length ? 0.3 : 1;
    for (const name of ["edges", "cuts"]) this.model(name).glyph.line_alpha = alpha;
    this.model("terminals").glyph.fill_alpha = alpha;
    this.wanted = involved.sort((one, other) => isTerminal(other) - isTerminal(one));
    this.fit(involved);
    this.refreshSoon();
  }

  refreshSoon() {
    clearTimeout(this.waiting);
    this.waiting = setTimeout(() => this.refresh(), 60);
  }

  // The closer the view, the bolder the marks, and the more nodes are named.
  refresh() {
    const closer = Math.round(2 * Math.sqrt(this.whole / this.unitsPerPixel)) / 2;
    const growth = Math.min(Math.max(closer, 1), 1 / this.data.size);
    if (growth !== this.growth) {
      for (const [source, column, sizes] of this.plain) {
        source.data = { ...source.data, [column]: sizes.map((size) => Math.min(size * growth, Math.max(size, 12))) };
      }
      this.growth = growth;
    }
    const inside = (range, at) => range.start < at && at < range.end;
    const seen = (node) => inside(this.across, this.data.nodes[node][0]) && inside(this.up, this.data.nodes[node][1]);
    const shown = this.drawn.filter(seen);
    const crowded = !this.data.sparse && shown.length > 2 * MOST_LABELS;
    this.model("inner").visible = !crowded;
    const terminals = shown.filter((node) => this.data.nodes[node][3] >= 0);
    const others = crowded ? [] : shown;
    this.label([...this.wanted.filter(seen), ...(terminals.length > MOST_LABELS ? [] : terminals), ...others]);
  }

  label(nodes) {
    const labels = { x: [], y: [], text: [], weight: [], colour: [], lift: [] };
    const unit = this.unitsPerPixel;
    const chosen = new Set(this.wanted);
    const short = new Map(this.data.labels);
    const taken = [];
    for (const node of new Set(nodes)) {
      const [x, y, name, terminal] = this.data.nodes[node];
      if (taken.length >= MOST_LABELS) break;
      const text = short.get(node) ?? name.slice(0, 28);
      const half = (3.7 * text.length + 3) * unit;
      const high = 16 * unit;
      if (taken.some(([u, v, reach]) => Math.abs(u - x) < reach + half && Math.abs(v - y) < high)) continue;
      taken.push([x, y, half]);
      const strong = chosen.size ? chosen.has(node) : terminal >= 0;
      const label = {
        x, y, text,
        weight: terminal >= 0 ? "bold" : "normal",
        colour: strong ? "#17202e" : "#5b6676",
        lift: terminal >= 0 ? -9 : -6,
      };
      for (const key in label) labels[key].push(label[key]);
    }
    this.model("labels").data = labels;
  }

  // The node under a point, or else the line: { node }, { line } or {}.
  under(x, y) {
    const at = this.data.nodes;
    const nearest = (items, distance, pixels) => {
      let [best, least] = [undefined, pixels * this.unitsPerPixel];
      for (const item of items) {
        const away = distance(item);
        if (away <= least) [best, least] = [item, away];
      }
      return best;
    };
    const node = nearest(this.drawn, (node) => Math.hypot(at[node][0] - x, at[node][1] - y), 3 + 5 * this.data.size);
    if (node !== undefined) return { node };
    const toLine = (line) => {
      const [[x0, y0], [x1, y1]] = this.data.lines[line].map((end) => at[end]);
      const [dx, dy] = [x1 - x0, y1 - y0];
      const along = Math.min(Math.max(((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy), 0), 1);
      return Math.hypot(x0 + along * dx - x, y0 + along * dy - y);
    };
    return { line: nearest(this.data.lines.keys(), toLine, matchMedia("(pointer: coarse)").matches ? 18 : 6) };
  }
}
