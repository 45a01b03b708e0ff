// The page: it embeds the plots, and joins the tables and the heat map to the drawing.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const label = (node) => data.nodes[node][2];
const steps = (route) => route.slice(1).map((node, place) => [route[place], node]);
const nodesOf = (terminals) => Object.keys(data.nodes).map(Number).filter((node) => terminals.includes(data.nodes[node][3]));
const pathRows = data.listings.paths?.rows ?? [];
const listings = {};
const models = {};
const charts = [...document.querySelectorAll(".chart")].map(({ id }) => id);

for (const [name, item] of Object.entries(data.plots)) {
  const [view] = (await Bokeh.embed.embed_item(item, name)).roots;
  models[name] = view.model.document;
}
const map = new NetworkMap(data, models.map, byId("map"), byId("chosen"));

// Make this the one choice on the page. A table that was narrowed stays so only if it has the row.
function choose(row, title = "", lines = [], nodes = []) {
  for (const listing of Object.values(listings)) {
    if (!listing.banner.hidden && !listing.within.includes(row)) listing.only();
    listing.mark(row);
  }
  for (const name of charts) showPoint(name);
  byId("tip").hidden = true;
  byId("chosen").hidden = !title;
  byId("chosen").firstChild.textContent = title;
  map.light(lines, nodes);
  if (models.heat) {
    const x = (row?.pair ?? []).map((terminal) => data.heatOrder.indexOf(terminal));
    const y = [...x].reverse();
    models.heat.get_model_by_name("lit cells").data = data.ordered ? { x: x.slice(1), y: y.slice(1) } : { x, y };
  }
  if (title) byId("drawing").scrollIntoView({ block: "nearest" });
}

const clear = () => choose();

// Ring a point of a chart and spell it out, or with no `point`, none.
function showPoint(name, point) {
  const source = models[name].get_model_by_name("points");
  source.selected.indices = point === undefined ? [] : [point];
  byId(`${name}-point`).textContent = source.data.text[point] ?? "";
}

// Light these paths, or if there are none, the `plain` lines and nodes.
function choosePaths(row, title, paths, plain) {
  const load = new Map();
  for (const path of paths) {
    for (const step of steps(path.route)) {
      const key = step.sort().join();
      load.set(key, (load.get(key) ?? 0) + path.size);
    }
  }
  const most = [...load.values()].reduce((one, other) => Math.max(one, other), 0);
  const lines = [...load].map(([key, size]) => [...key.split(",").map(Number), size / most]);
  const ends = paths.flatMap(({ route }) => [route[0], route.at(-1)]);
  choose(row, title, ...(paths.length ? [lines, [...new Set(ends)]] : plain));
}

// List and light the paths that pass the `test`. The drawing says `text`, and the table `subject`.
function chooseAmong(row, subject, test, plain, text = subject) {
  const paths = pathRows.filter(test);
  const part = pathRows.length < data.listings.paths?.count ? " of those that this page holds" : "";
  const count = `${grouped(paths.length)} path${paths.length === 1 ? "" : "s"}${part}`;
  choosePaths(row, listings.paths ? `${text}\n${count}` : text, paths, plain);
  listings.paths?.only(paths, `${subject}: ${count}`);
}

const pairEnds = ([one, other]) => (data.ordered ? `from ${one} to ${other}` : `between ${one} and ${other}`);
const pairTitle = ({ cells }) => `${cells[3] ?? cells[2]} ${pairEnds(cells)}${cells[3] ? `, for a demand of ${cells[2]}` : ""}`;
const choosePair = (row) => chooseAmong(row, pairTitle(row), ({ pair }) => `${pair}` === `${row.pair}`, [[], nodesOf(row.pair)]);

function chooseParts(row, title) {
  const lines = (row.edges ?? []).map((edge) => [...data.edges[edge], 1]);
  choose(row, title + (row.partly ? " (lit in part)" : ""), lines, row.nodes);
}

// Light an edge or a node that is to blame. If its row knows the pairs that cross it, list those.
function chooseBlamed(row) {
  const name = `${row.edges.length ? "Edge" : "Node"} ${row.cells[1]}`;
  chooseParts(row, `${name}, capacity ${row.cells[2]}`);
  if (row.crossing) {
    const pairs = row.crossing.map((place) => data.listings.demands.rows[place]);
    listings.demands?.only(pairs, `${name}, crossed by ${row.cells[4]} of them`);
  }
}

function routeText(route) {
  const names = route.map(label);
  if (names.length > 16) names.splice(8, names.length - 14, `(${grouped(names.length - 14)} more)`);
  return names.join(" → ");
}

// Where a table differs from the usual one, whose rows light their `edges` and `nodes`.
const behaviours = {
  loads: { texts: ({ cells }) => [cells[1]] },
  cuts: { choose: (row) => chooseParts(row, `The cut of ${row.cells[0]}, capacity ${row.cells[3]}`) },
  odd: { choose: (row) => chooseParts(row, `The odd component of ${row.cells[0]}, border ${row.cells[3]}`) },
  blame: { choose: chooseBlamed },
  demands: { choose: choosePair },
  pairs: { choose: choosePair },
  paths: {
    choose: (row) => {
      const ends = `from ${label(row.route[0])} to ${label(row.route.at(-1))}`;
      choosePaths(row, `Path ${row.cells[0]}: ${row.cells[2]} ${ends}`, [row]);
    },
    cells: ({ cells, route }) => [cells[0], routeText(route), cells[2]],
    texts: ({ route, pair }) => [
      ...route.flatMap((node) => [label(node), ...data.nodes[node].slice(4)]),
      ...pair.map((terminal) => data.terminals[terminal]),
    ],
  },
};
for (const element of document.querySelectorAll(".listing")) {
  const name = element.dataset.listing;
  const usual = { choose: (row) => chooseParts(row, listings[name].describe(row)) };
  listings[name] = new Listing(element, data.listings[name], { ...usual, ...behaviours[name] });
}

// `find(x, y)` says what is at a point of the plot: its `text`, and what a tap should `pick`.
// The arrow keys pick `stop(0)` to `stop(count - 1)` in turn, going on from the `place` last picked.
function explore(name, find, count = 0, stop) {
  const plot = models[name].get_model_by_name(name);
  const tip = byId("tip");
  plot.on_event("mousemove", ({ x, y, sx, sy }) => {
    const { text } = find(x, y);
    tip.hidden = !text;
    tip.textContent = text ?? "";
    const box = byId(name).getBoundingClientRect();
    tip.style.left = `${Math.max(Math.min(box.left + sx + 14, innerWidth - tip.offsetWidth - 24), 0)}px`;
    tip.style.top = `${Math.min(box.top + sy + 18, innerHeight - tip.offsetHeight - 4)}px`;
  });
  let place = -1;
  const pick = (found) => {
    place = found.place ?? -1;
    (found.pick ?? clear)();
  };
  plot.on_event("tap", ({ x, y }) => pick(find(x, y)));
  byId(name).addEventListener("keydown", (event) => {
    const next = { ArrowRight: place + 1, ArrowLeft: place - 1, Home: 0, End: count - 1 }[event.key];
    if (next === undefined || !count || event.altKey) return;
    event.preventDefault();
    pick(stop(Math.min(Math.max(next, 0), count - 1)));
  });
  byId(name).addEventListener("mouseleave", () => (tip.hidden = true));
}

function nodeSpot(node) {
  const [, , shown, terminal, name] = data.nodes[node];
  const more = [name && `node ${name}`, terminal >= 0 && `terminal ${data.terminals[terminal]}`, data.uses?.[node]];
  const text = [shown, ...more].filter(Boolean).join("\n");
  const test = ({ route }) => route.includes(node);
  return { text, pick: () => chooseAmong(undefined, `At ${shown}`, test, [[], [node]], text) };
}

// The fullest lines are painted last, and come first for the keys.
function lineSpot(place) {
  const ends = data.lines.at(-1 - place);
  const text = data.tips.at(-1 - place);
  const joins = ([one, other]) => one !== other && ends.includes(one) && ends.includes(other);
  const test = ({ route }) => steps(route).some(joins);
  const subject = `Along ${ends.map(label).join(" – ")}`;
  return { text, place, pick: () => chooseAmong(undefined, subject, test, [[[...ends, 1]]], text) };
}

function spotUnder(x, y) {
  const { node, line } = map.under(x, y);
  if (node !== undefined) return nodeSpot(node);
  return line === undefined ? {} : lineSpot(data.lines.length - 1 - line);
}
explore("map", spotUnder, data.lines.length, lineSpot);

for (const name of charts) {
  const points = models[name].get_model_by_name("points").data;
  const pick = (place) => {
    clear();
    showPoint(name, place);
  };
  const spot = (place) => ({ text: points.text[place], place, pick: () => pick(place) });
  const nearest = (x) => points.x.reduce((best, at, place) => (Math.abs(at - x) < Math.abs(points.x[best] - x) ? place : best), 0);
  explore(name, (x) => spot(nearest(x)), points.x.length, spot);
}

if (models.heat) {
  if (byId("heat").clientWidth < 450) {
    models.heat.get_model_by_name("heat").above[0].major_label_orientation = "vertical";
    models.heat.get_model_by_name("amounts")?.glyph.setv({ text_font_size: "9px" });
  }
  const pairs = new Map(data.listings.pairs.rows.map((row) => [`${row.pair}`, row]));
  explore("heat", (x, y) => {
    const pair = [y, x].map((at) => data.heatOrder[Math.round(at)]);
    if (!data.ordered) pair.sort((one, other) => one - other);
    const row = pairs.get(`${pair}`);
    return row ? { text: pairTitle(row), pick: () => choosePair(row) } : {};
  });
}

byId("chosen").lastChild.addEventListener("click", clear);
addEventListener("keydown", ({ key }) => key === "Escape" && clear());
byId("zoom-in").addEventListener("click", () => map.zoom(1.6));
byId("zoom-out").addEventListener("click", () => map.zoom(1 / 1.6));
byId("zoom-all").addEventListener("click", () => map.fit([]));
byId("show-cuts")?.addEventListener("change", ({ target }) => (map.model("cuts").visible = target.checked));
map.refresh();
document.body.dataset.ready = "";
