// Moving through the run, and around the graph.

const PLAY_INTERVAL = 700;
/** Below this the labels are hard to read, so the view follows the redex rather than fit all. */
const SMALLEST_FIT = 0.62;

const last = run.steps.length - 1;
const camera = { x: 0, y: 0, scale: 1, isManual: false };
let current = 0;
/** @type {number | undefined} */
let timer;
/** @type {{bounds: Area, focus: Vertex}} */
let drawn;

/** @param {boolean} glides */
function moveCamera(glides) {
  byId("camera").classList.toggle("gliding", glides);
  byId("camera").style.transform = `translate(${camera.x}px, ${camera.y}px) scale(${camera.scale})`;
}

/** @param {number} smallest */
function frameGraph(smallest) {
  const { width, height } = byId("graph").getBoundingClientRect();
  const { bounds, focus } = drawn;
  const scale = Math.max(Math.min(width / bounds.width, height / bounds.height, 1.25), smallest);
  /** @type {(room: number, start: number, size: number, centre: number) => number} */
  const offset = (room, start, size, centre) => size * scale <= room + 1
    ? -start * scale
    : Math.max(Math.min(room / 2 - centre * scale, -start * scale), room - (start + size) * scale);
  camera.x = offset(width, bounds.x, bounds.width, focus.x);
  camera.y = offset(height, bounds.y, bounds.height, focus.y);
  camera.scale = scale;
  moveCamera(true);
}

/** @type {(factor: number, at?: {clientX: number, clientY: number}) => void} */
function zoom(factor, at) {
  const view = byId("graph").getBoundingClientRect();
  const [x, y] = at ? [at.clientX - view.x, at.clientY - view.y] : [view.width / 2, view.height / 2];
  const scale = Math.min(Math.max(camera.scale * factor, 0.05), 8);
  camera.x = x - ((x - camera.x) * scale) / camera.scale;
  camera.y = y - ((y - camera.y) * scale) / camera.scale;
  Object.assign(camera, { scale, isManual: true });
  moveCamera(false);
}

function fit() {
  camera.isManual = false;
  frameGraph(0);
}

/** @param {number} index */
function show(index) {
  current = Math.min(Math.max(index, 0), last);
  const step = run.steps[current];
  drawText(step);
  drawn = drawGraph(step);
  if (!camera.isManual) frameGraph(SMALLEST_FIT);
  byId("slider").value = current;
  byId("position").textContent = `step ${step.step} of ${run.steps[last].step}`;
  byId("back").disabled = current === 0;
  byId("forward").disabled = current === last;
  if (current === last) pause();
  try {
    history.replaceState(null, "", `#step=${step.step}`);
  } catch {
    // A browser may ration these while the slider is dragged. The next step mends the link.
  }
}

/** @param {1 | -1} direction */
function move(direction) {
  /** @type {(index: number) => boolean} */
  const isSearch = (index) => !run.rules.find(([name]) => name === run.steps[index].rule)?.[1];
  let index = current + direction;
  while (byId("skip").checked && index > 0 && index < last && isSearch(index)) index += direction;
  show(index);
}

function pause() {
  clearInterval(timer);
  timer = undefined;
  byId("play").textContent = "Play";
}

function togglePlay() {
  if (timer !== undefined) return pause();
  if (current === last) show(0);
  timer = setInterval(() => move(1), PLAY_INTERVAL);
  byId("play").textContent = "Pause";
}

function followLink() {
  const wanted = Number(location.hash.match(/\d+/)?.[0] ?? 0);
  const index = run.steps.findIndex(({ step }) => step >= wanted);
  show(index < 0 ? last : index);
}

function listen() {
  /** @type {Record<string, () => void>} */
  const actions = {
    ArrowLeft: () => move(-1), ArrowRight: () => move(1), Home: () => show(0), End: () => show(last),
    " ": togglePlay, "+": () => zoom(1.25), "-": () => zoom(0.8), "0": fit,
  };
  const buttons = { back: "ArrowLeft", forward: "ArrowRight", play: " ", "zoom-in": "+", "zoom-out": "-", fit: "0" };
  for (const [id, key] of Object.entries(buttons)) byId(id).addEventListener("click", actions[key]);
  addEventListener("keydown", (event) => {
    const pressesControl = event.key === " " && document.activeElement?.matches("button, #skip");
    if (!Object.hasOwn(actions, event.key) || pressesControl || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    actions[event.key]();
  });
  byId("slider").max = last;
  byId("slider").addEventListener("input", () => show(Number(byId("slider").value)));
  addEventListener("hashchange", followLink);
  addEventListener("resize", () => show(current));

  /** @type {SVGElement} */
  const graph = byId("graph");
  graph.addEventListener("wheel", (event) => {
    event.preventDefault();
    zoom(event.deltaY < 0 ? 1.1 : 1 / 1.1, event);
  }, { passive: false });
  graph.addEventListener("pointerdown", (event) => graph.setPointerCapture(event.pointerId));
  graph.addEventListener("pointermove", (event) => {
    if (!graph.hasPointerCapture(event.pointerId)) return;
    Object.assign(camera, { x: camera.x + event.movementX, y: camera.y + event.movementY, isManual: true });
    moveCamera(false);
  });
}

if (last >= 0) {
  listen();
  followLink();
}
