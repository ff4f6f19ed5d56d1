"use strict";
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const view = byId("view");
const camera = { x: 0, y: 0, scale: 1 };
const SVG_TAGS = new Set(["svg", "g", "rect", "text", "tspan", "title", "polyline"]);
const MOST_LISTED = 20;
const FILTERS = ["strength", "confidence"];

function add(parent, tag, text = "", attributes = {}) {
  const made = SVG_TAGS.has(tag)
    ? document.createElementNS(view.namespaceURI, tag)
    : document.createElement(tag);
  made.textContent = text;
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return parent.appendChild(made);
}

function addLine(parent, style, points) {
  return add(parent, "polyline", "", {
    points: points.join(" "),
    stroke: style.colour,
    "stroke-width": style.points,
    "stroke-opacity": style.opacity,
    "stroke-dasharray": style.dashed ? "4 2" : "none",
  });
}

function look(x, y, scale) {
  Object.assign(camera, { x, y, scale });
  byId("world").setAttribute("transform", `translate(${x} ${y}) scale(${scale})`);
}

function frame(nodes) {
  if (!nodes.length) return;
  const ends = (axis, side) => nodes.map(({ box }) => box[axis] + side * (box[axis + 2] / 2 + 20));
  const [left, top] = [0, 1].map((axis) => Math.min(...ends(axis, -1)));
  const [right, bottom] = [0, 1].map((axis) => Math.max(...ends(axis, 1)));
  const { width, height } = view.getBoundingClientRect();
  const scale = Math.min(width / (right - left), height / (bottom - top), 2);
  look((width - scale * (left + right)) / 2, (height - scale * (top + bottom)) / 2, scale);
}

// The point (x, y) of the view stays where it is.
function zoom(factor, x = view.clientWidth / 2, y = view.clientHeight / 2) {
  const scale = Math.min(Math.max(camera.scale * factor, 0.01), 20);
  const ratio = scale / camera.scale;
  look(x - (x - camera.x) * ratio, y - (y - camera.y) * ratio, scale);
}

function describe(edge) {
  const facts = FILTERS.filter((name) => edge[name] !== null).map(
    (name) => `${name} ${edge[name].toFixed(2)}`,
  );
  if (edge.sign) facts.unshift(edge.sign > 0 ? "positive" : "negative");
  if (edge.set_apart) facts.unshift(data.apartMeans);
  return [facts.join(", "), edge.note].filter(Boolean);
}

function addNodeButton(parent, node) {
  add(parent, "button", node.name).addEventListener("click", () => visit(node));
}

// Direct edges before fill, and the strongest first.
function byImportance(a, b) {
  return a.set_apart - b.set_apart || b.strength - a.strength;
}

function showStrongest() {
  const edges = data.edges.filter((edge) => edge.strength && !edge.set_apart).sort(byImportance);
  if (!edges.length) return;
  add(byId("details"), "h2", "The strongest edges");
  const list = add(byId("details"), "ul", "", { id: "strongest" });
  for (const { ends, strength, sign } of edges.slice(0, MOST_LISTED)) {
    const item = add(list, "li");
    add(item, "span", ["-", "", "+"][sign + 1] + strength.toFixed(2), { class: "figure" });
    addNodeButton(item, data.nodes[ends[0]]);
    item.append(" - ");
    addNodeButton(item, data.nodes[ends[1]]);
  }
}

function showDetails(node) {
  const details = byId("details");
  add(details, "h2", node.name);
  const apart = node.links.filter(({ edge }) => edge.set_apart);
  const others = node.links.filter(({ edge }) => !edge.set_apart);
  const groups = [["neighbours", "Neighbours", others]];
  if (apart.length) groups.push(["set-apart", `Dashed, as ${data.apartMeans}`, apart]);
  for (const [id, title, links] of groups) {
    add(details, "h3", `${title}: ${links.length}`);
    const list = add(details, "ul", "", { id });
    for (const { edge, other } of links) {
      const item = add(list, "li");
      addNodeButton(item, other);
      const [facts, test] = describe(edge);
      if (test) {
        const folded = add(item, "details");
        add(add(folded, "summary"), "small", facts);
        add(folded, "small", test);
      } else if (facts) add(item, "small", facts);
    }
  }
  if (!node.cliques.length) return;
  add(details, "h3", `Cliques: ${node.cliques.length}`);
  const cliques = add(details, "ul", "", { id: "cliques" });
  for (const clique of node.cliques) {
    const item = add(cliques, "li");
    clique.forEach((at, place) => {
      if (place) item.append(", ");
      addNodeButton(item, data.nodes[at]);
    });
  }
}

// From data, fill makes no neighbours.
function recedes(edge) {
  return edge.set_apart && edge.strength !== null;
}

function choose(node) {
  const others = node?.links.filter(({ edge }) => !recedes(edge)).map(({ other }) => other);
  const near = new Set(node ? [node, ...others] : data.nodes);
  for (const each of data.nodes) {
    each.element.classList.toggle("chosen", each === node);
    each.element.classList.toggle("far", !near.has(each));
  }
  for (const edge of data.edges) {
    const touches = edge.ends.some((at) => data.nodes[at] === node);
    edge.element.classList.toggle("near", touches && !recedes(edge));
    edge.element.classList.toggle("far", Boolean(node) && !touches);
  }
  byId("details").replaceChildren();
  if (node) showDetails(node);
  else showStrongest();
  return [...near];
}

function visit(node) {
  frame(choose(node));
}

function find(text) {
  const has = (node) => node.name.toLowerCase().includes(text.toLowerCase());
  const found = data.nodes.find((node) => node.name === text) ?? data.nodes.find(has);
  if (text && found) return visit(found);
  choose(null);
  if (!text) return;
  byId("details").replaceChildren();
  add(byId("details"), "p", "No node has that in its name.");
}

function filter() {
  let shown = 0;
  for (const edge of data.edges) {
    const passes =
      FILTERS.every((name) => (edge[name] ?? 0) >= byId(name).valueAsNumber) &&
      (byId("apart").checked || !edge.set_apart);
    edge.element.classList.toggle("filtered", !passes);
    shown += passes;
  }
  for (const name of FILTERS) byId(name).previousElementSibling.value = byId(name).value;
  byId("shown").textContent = `Showing ${shown} of ${data.edges.length} edges.`;
}

function draw() {
  document.title = byId("title").textContent = data.title;
  for (const node of data.nodes) {
    const [x, y, width, height] = node.box;
    Object.assign(node, { links: [], cliques: [] });
    node.element = add(byId("nodes"), "g", "", { class: "node" });
    add(node.element, "rect", "", { x: x - width / 2, y: y - height / 2, width, height, rx: 5 });
    const text = add(node.element, "text", "", { "font-size": data.fontPoints });
    node.label.split("\n").forEach((line, at, lines) => {
      add(text, "tspan", line, { x, y: y + 1.25 * data.fontPoints * (at - (lines.length - 1) / 2) });
    });
    add(node.element, "title", node.name);
    add(byId("names"), "option", "", { value: node.name });
  }
  // What matters most is drawn last, on top.
  for (const edge of [...data.edges].sort(byImportance).reverse()) {
    const [u, v] = edge.ends.map((at) => data.nodes[at]);
    edge.element = addLine(byId("edges"), edge, edge.path);
    add(edge.element, "title", [`${u.name} - ${v.name}`, ...describe(edge)].join("\n"));
    u.links.unshift({ edge, other: v });
    v.links.unshift({ edge, other: u });
  }
  for (const clique of data.cliques) for (const at of clique) data.nodes[at].cliques.push(clique);
  for (const style of data.legend) {
    const item = add(byId("legend"), "li");
    addLine(add(item, "svg", "", { width: 36, height: 10 }), style, [0, 5, 30, 5]);
    item.append(style.meaning);
  }
}

function listen() {
  let held = null;
  view.addEventListener("pointerdown", ({ clientX: x, clientY: y }) => {
    held = { x, y, from: { ...camera }, dragged: false };
  });
  addEventListener("pointermove", ({ clientX: x, clientY: y }) => {
    if (!held) return;
    held.dragged ||= Math.hypot(x - held.x, y - held.y) > 3;
    if (held.dragged) look(held.from.x + x - held.x, held.from.y + y - held.y, camera.scale);
  });
  addEventListener("pointerup", ({ target }) => {
    if (held && !held.dragged) choose(data.nodes.find(({ element }) => element.contains(target)));
    held = null;
  });
  view.addEventListener("wheel", (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    zoom(Math.exp(-pixels / 400), event.clientX, event.clientY);
  });
  byId("closer").addEventListener("click", () => zoom(1.5));
  byId("farther").addEventListener("click", () => zoom(1 / 1.5));
  byId("fit").addEventListener("click", () => visit(null));
  byId("find").addEventListener("input", ({ target }) => find(target.value));
  byId("apart").parentElement.hidden = !data.edges.some((edge) => edge.set_apart);
  byId("apart").nextElementSibling.textContent = `Show ${data.apartMeans}`;
  byId("apart").addEventListener("input", filter);
  for (const name of FILTERS) {
    byId(name).parentElement.hidden = data.edges.every((edge) => edge[name] === null);
    byId(name).addEventListener("input", filter);
  }
}

draw();
listen();
filter();
visit(data.nodes[data.centre]);
