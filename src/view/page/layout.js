// Layout. A term is drawn as it is written: a list of […] runs to the right, and everything else
// hangs below its parent. A step therefore moves only what lies next to the change.

/**
 * @typedef {{id: string, label: string, role: string, marks: string, width: number,
 *   x: number, y: number, links: Edge[], hasParent: boolean, isPlaced: boolean, keeper?: Vertex}} Vertex
 * @typedef {{from: Vertex, to: Vertex, link: string, isInTree: boolean}} Edge
 * @typedef {{x: number, y: number, width: number, height: number}} Area
 * @typedef {{width: number, height: number, put: (x: number, y: number) => void}} Block
 */

const NODE_HEIGHT = 26;
const GAP = 26;
const BOX_PADDING = 8;
const ROW_WIDTH = 1150;

/** @type {(edge: Edge) => boolean} */
const isStructural = (edge) => edge.link === "value" || edge.link === "body";

/** @type {(pointer: Vertex, target: Vertex) => boolean} */
const mayClaim = (pointer, target) => !target.hasParent && (target.keeper ?? pointer) === pointer;

/**
 * Claims the children that `vertex` is the first to reach. A pointer into the middle of a term
 * does not claim its target.
 * @param {Vertex} vertex
 * @returns {Edge[]}
 */
function claim(vertex) {
  return vertex.links.filter((edge) => {
    const owns = isStructural(edge) || (edge.link === "pointer" && mayClaim(vertex, edge.to));
    edge.isInTree = owns && !edge.to.isPlaced;
    edge.to.isPlaced ||= edge.isInTree;
    return edge.isInTree;
  });
}

/**
 * @param {Block[]} blocks
 * @returns {Block}
 */
function beside(blocks) {
  return {
    width: Math.max(0, blocks.reduce((sum, block) => sum + block.width + GAP, -GAP)),
    height: Math.max(0, ...blocks.map((block) => block.height)),
    put(x, y) {
      for (const block of blocks) {
        block.put(x, y);
        x += block.width + GAP;
      }
    },
  };
}

/**
 * The tree below a vertex. A picture has few enough vertices for this to recurse.
 * @param {Vertex} vertex
 * @param {Area[]} boxes
 * @returns {Block}
 */
function tree(vertex, boxes) {
  const edges = claim(vertex);
  const isListed = vertex.role === "bracket" || vertex.role === "entry";
  const next = isListed ? edges.find((edge) => edge.link === "body") : undefined;
  const children = edges.filter((edge) => edge !== next).map((edge) => edge.to);
  const below = beside(children.map((child) => tree(child, boxes)));
  const padding = vertex.role === "promotion" ? BOX_PADDING : 0;
  const width = Math.max(vertex.width, below.width) + 2 * padding;
  const height = NODE_HEIGHT + (children.length ? GAP + below.height : 0) + padding;
  /** @type {Block} */
  const own = {
    width,
    height,
    put(x, y) {
      if (padding) boxes.push({ x, y: y - padding, width, height: height + padding });
      below.put(x + (width - below.width) / 2, y + NODE_HEIGHT + GAP);
      const middle = children.length ? (children[0].x + children[children.length - 1].x) / 2 : x + width / 2;
      const half = vertex.width / 2 + padding;
      vertex.x = Math.min(Math.max(middle, x + half), x + width - half);
      vertex.y = y + NODE_HEIGHT / 2;
    },
  };
  return next ? beside([own, tree(next.to, boxes)]) : own;
}

/**
 * Puts a pointer into the middle of a term in the nearest free place above its target.
 * @param {Vertex} pointer
 * @param {Vertex[]} placed
 */
function attach(pointer, placed) {
  const target = pointer.links[0].to;
  const collides = () => placed.some((other) =>
    Math.abs(other.x - pointer.x) < (other.width + pointer.width) / 2 + 6 &&
    Math.abs(other.y - pointer.y) < NODE_HEIGHT + 4);
  pointer.y = target.y - NODE_HEIGHT - GAP;
  for (let attempt = 0; attempt === 0 || collides(); attempt++) {
    pointer.x = target.x + Math.ceil(attempt / 2) * (attempt % 2 ? 16 : -16);
  }
  placed.push(pointer);
}

/**
 * Gives each vertex its place.
 * @param {Vertex[]} vertices
 * @returns {{boxes: Area[], bounds: Area}}
 */
function layOut(vertices) {
  /** @type {Area[]} */
  const boxes = [];
  const pointers = vertices.filter((vertex) => vertex.role === "pointer");
  // A pointer with one target stands above it, rather than one that has several.
  for (const pointer of pointers.filter(({ links }) => links.length === 1)) pointer.links[0].to.keeper ??= pointer;
  /** @type {Vertex[]} */
  const attached = [];
  let [x, y, rowHeight] = [0, 0, 0];
  for (const root of [...pointers, ...vertices.filter((vertex) => !vertex.hasParent), ...vertices]) {
    if (root.isPlaced) continue;
    root.isPlaced = true;
    const pointsInside = root.links.length && root.links.every(({ to }) => to.hasParent || to.isPlaced);
    if (root.role === "pointer" && pointsInside) {
      attached.push(root);
      continue;
    }
    const block = tree(root, boxes);
    if (x > 0 && x + block.width > ROW_WIDTH) [x, y, rowHeight] = [0, y + rowHeight + 1.5 * GAP, 0];
    block.put(x, y);
    x += block.width + 1.5 * GAP;
    rowHeight = Math.max(rowHeight, block.height);
  }
  const placed = vertices.filter((vertex) => !attached.includes(vertex));
  attached.forEach((pointer) => attach(pointer, placed));
  const left = Math.min(...vertices.map((vertex) => vertex.x - vertex.width / 2)) - GAP;
  const right = Math.max(...vertices.map((vertex) => vertex.x + vertex.width / 2)) + GAP;
  const top = Math.min(...vertices.map((vertex) => vertex.y)) - 1.5 * GAP;
  const bottom = Math.max(...vertices.map((vertex) => vertex.y)) + 1.5 * GAP;
  return { boxes, bounds: { x: left, y: top, width: right - left, height: bottom - top } };
}
