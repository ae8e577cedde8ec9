// Drawing one step. Names reach the document only as `textContent`.

/**
 * @typedef {{step: number, rule: string, outlook: string, note: string, counts: number[],
 *   columns: number[], vertices: number[], edges: number[]}} Step
 * @type {{rules: [string, boolean, string][], parts: any[], steps: Step[]}}
 */
const run = JSON.parse(byId("run").textContent);

/** @type {Map<string, Element>} The elements of the vertices, kept so that they glide. */
const shown = new Map();

/**
 * @param {string} id
 * @returns {any}
 */
function byId(id) {
  return document.getElementById(id);
}

/** @type {(tag: string, attributes: Record<string, string | number>, ...children: (Node | string)[]) => Element} */
function shape(tag, attributes, ...children) {
  const element = document.createElementNS(byId("graph").namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

/** @type {(tag: string, className: string, ...children: (Node | string)[]) => HTMLElement} */
function html(tag, className, ...children) {
  const element = Object.assign(document.createElement(tag), { className });
  element.append(...children);
  return element;
}

/** @type {(vertex: Vertex, x: number, y: number) => [number, number]} */
function border(vertex, x, y) {
  const [dx, dy] = [x - vertex.x, y - vertex.y];
  const reach = Math.min(vertex.width / 2 / Math.abs(dx), NODE_HEIGHT / 2 / Math.abs(dy), 1);
  return [vertex.x + dx * reach, vertex.y + dy * reach];
}

/** @type {(edge: Edge) => Element} */
function drawEdge({ from, to, link, isInTree }) {
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const length = Math.hypot(dx, dy) || 1;
  const isStraight = isInTree || (link === "pointer" && length < 120);
  const bend = isStraight ? 0 : ((link === "back" ? 1 : -1) * Math.min(30 + length / 6, 110)) / length;
  const [cx, cy] = [from.x + dx / 2 - dy * bend, from.y + dy / 2 + dx * bend];
  const [start, [x, y]] = isStraight
    ? [border(from, to.x, to.y), border(to, from.x, from.y)]
    : [border(from, cx, cy), border(to, cx, cy)];
  const [ox, oy] = isStraight ? start : [cx, cy];
  const [ux, uy] = [ox - x, oy - y].map((part) => (8 * part) / (Math.hypot(ox - x, oy - y) || 1));
  const emphasis = from.marks.includes("redex") ? " of-redex" : "";
  return shape("g", { class: `edge ${link}${emphasis}` },
    shape("path", { class: "line", d: `M${start}Q${ox},${oy} ${x},${y}` }),
    shape("path", { class: "head", d: `M${x},${y}l${ux - 0.4 * uy},${uy + 0.4 * ux}l${0.8 * uy},${-0.8 * ux}Z` }));
}

/** @param {Vertex} vertex */
function drawVertex({ id, label, role, marks, width, x, y }) {
  const element = shown.get(id) ?? byId("vertices").appendChild(shape("g", {}));
  shown.set(id, element);
  element.setAttribute("class", `vertex ${role}${marks}`);
  element.setAttribute("style", `transform: translate(${x}px, ${y}px)`);
  const frame = { x: -width / 2, y: -NODE_HEIGHT / 2, width, height: NODE_HEIGHT };
  element.replaceChildren(shape("rect", frame), shape("text", {}, label));
}

/**
 * @param {Step} step
 * @returns {{bounds: Area, focus: Vertex}}
 */
function drawGraph(step) {
  /** @type {Map<string, Vertex>} */
  const byName = new Map();
  for (const [id, label, role, marks] of step.vertices.map((part) => run.parts[part])) {
    const width = 14 + 8 * Math.max([...label].length, 2);
    byName.set(id, { id, label, role, marks, width, x: 0, y: 0, links: [], hasParent: false, isPlaced: false });
  }
  /** @type {Edge[]} */
  const edges = step.edges.map((part) => {
    const [from, to, link] = run.parts[part];
    const edge = { from: byName.get(from), to: byName.get(to), link, isInTree: false };
    if (link !== "back") edge.from.links.push(edge);
    edge.to.hasParent ||= isStructural(edge);
    return edge;
  });
  const vertices = [...byName.values()];
  const { boxes, bounds } = layOut(vertices);
  for (const [id, element] of shown) {
    if (!byName.has(id) && shown.delete(id)) element.remove();
  }
  vertices.forEach(drawVertex);
  byId("edges").replaceChildren(...edges.map(drawEdge));
  byId("boxes").replaceChildren(...boxes.map((box) => shape("rect", box)));
  const redex = vertices.filter((vertex) => vertex.marks.includes("redex"));
  return { bounds, focus: redex.find((vertex) => vertex.role !== "entry") ?? vertices[0] };
}

/** @param {Step} step */
function drawText(step) {
  byId("rule").textContent = step.rule || "initial state";
  byId("definition").textContent = run.rules.find(([name]) => name === step.rule)?.[2] ?? "";
  byId("outlook").textContent = step.outlook;
  byId("note").textContent = step.note && `This graph is ${step.note}.`;
  byId("state").replaceChildren(...step.columns.flatMap((part) => {
    /** @type {[string, [string, string][]]} */
    const [title, segments] = run.parts[part];
    const spans = segments.map(([mark, text]) => html("span", mark, text));
    return spans.length ? [html("dt", "", title), html("dd", "", ...spans)] : [];
  }));
  /** @type {(className: string, name: string, count: number) => HTMLElement} */
  const row = (className, name, count) => html("tr", className, html("td", "", name), html("td", "", String(count)));
  const principal = run.rules.reduce((sum, [, counts], index) => sum + (counts ? step.counts[index] : 0), 0);
  const rows = run.rules.map(([name, isPrincipal, definition], index) => {
    const classes = `${isPrincipal ? "principal" : ""} ${name === step.rule ? "taken" : ""}`;
    return Object.assign(row(classes, name, step.counts[index]), { title: definition });
  });
  byId("counts").replaceChildren(...rows, row("total principal", "principal", principal), row("", "search", step.step - principal));
}
