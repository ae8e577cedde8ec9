/** How long typing must pause before the text is run. */
const TYPING_PAUSE = 400;
/** What each pane's fields end with in a link. */
const SUFFIXES = ["", "-beside"];

const [editor, settings, growth, reader] = [new Editor(), new Settings(), new Growth(), new Lane()];
const panes = SUFFIXES.map(() => new Pane(remember));
/** @type {number | undefined} */
let typing;

function remember() {
  const link = settings.link();
  for (const [index, { step, choices }] of panes.slice(0, settings.machines().length).entries()) {
    if (step > 0) link.set(`step${SUFFIXES[index]}`, step);
    if (choices.length > 0) link.set(`redexes${SUFFIXES[index]}`, choices.map((choice) => choice.join("-")).join("."));
  }
  Settings.save(link);
}

/** @type {(link: URLSearchParams, hint: string) => void} */
function visit(link, hint) {
  settings.load(link);
  for (const [index, pane] of panes.entries()) {
    pane.step = Number(link.get(`step${SUFFIXES[index]}`)?.match(/^\d{1,15}$/)?.[0] ?? 0);
    const choices = link.get(`redexes${SUFFIXES[index]}`)?.matchAll(/(\d+)-(\d+)/g) ?? [];
    pane.choices = [...choices].map(([, step, redex]) => [Number(step), Number(redex)]);
  }
  document.getElementById("hint").textContent = hint;
  editor.mark([]);
  run();
}

/** @returns {Promise<{error?: Message, notes?: Message[], terms?: number} | undefined>} */
async function read() {
  try {
    return await reader.ask({ ...settings.request(), ask: "read" });
  } catch (error) {
    return failure(error.message);
  }
}

async function run() {
  clearTimeout(typing);
  Lane.stopAll(undefined);
  panes.forEach(({ viewer }) => viewer.pause());
  remember();
  const machines = settings.machines();
  document.body.classList.toggle("growing", settings.isGrowth);
  document.getElementById("translation").hidden = !machines.some((name) => ["sesame", "bam"].includes(name));
  const reading = editor.area.value.trim() === "" ? { notes: [] } : await read();
  if (!reading) return;
  const noTerm = { level: "note", text: "there is no term to run yet", help: "write one on a line after the definitions" };
  editor.show(reading.error ? [reading.error] : reading.terms === 0 ? [...reading.notes, noTerm] : reading.notes);
  // What is shown is then of an earlier text.
  for (const view of [document.getElementById("panes"), growth.root]) view.classList.toggle("stale", (view.inert = !reading.terms));
  if (!reading.terms) return;
  settings.offerTerms(reading.terms);
  if (settings.isGrowth) return growth.run({ ...settings.request(), machines });
  for (const [index, pane] of panes.entries()) {
    pane.root.hidden = index >= machines.length;
    if (!pane.root.hidden) pane.run({ ...settings.request(), machine: machines[index] });
  }
}

/** @param {number} index */
function showExample(index) {
  const [, hint, link] = EXAMPLES[index];
  visit(new URLSearchParams(link), hint);
}

function listen() {
  const examples = document.getElementById("examples");
  examples.append(...EXAMPLES.map(([name], index) => new Option(name, index)));
  examples.addEventListener("change", () => {
    const chosen = examples.value;
    if (chosen !== "") showExample(Number(chosen));
    examples.value = chosen;
  });
  settings.form.addEventListener("input", ({ target }) => {
    if (!target.name) return;
    const changed = { machine: [panes[0]], beside: [panes[1]], fuel: [], view: [] }[target.name] ?? panes;
    for (const pane of changed) Object.assign(pane, { step: 0, choices: [] });
    if (target.name === "term") document.getElementById("hint").textContent = examples.value = "";
    Lane.stopAll(undefined);
    remember();
    clearTimeout(typing);
    typing = setTimeout(run, target.matches("select, [type=checkbox]") ? 0 : TYPING_PAUSE);
  });
  settings.form.addEventListener("submit", (event) => {
    event.preventDefault();
    run();
  });
  const stop = () => Lane.stopAll(failure("stopped"));
  document.getElementById("stop").addEventListener("click", stop);
  addEventListener("hashchange", () => visit(new URLSearchParams(location.hash.slice(1)), ""));
  addEventListener("keydown", (event) => {
    if (event.key === "Escape") return stop();
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) return void run();
    // The keys move the pane that has the focus, or both.
    const shown = panes.filter(({ viewer }) => viewer.root.offsetParent && !viewer.root.closest("[inert]"));
    const focused = shown.filter(({ root }) => root.contains(document.activeElement));
    for (const { viewer } of focused.length > 0 ? focused : shown) viewer.press(event);
  });
}

async function start() {
  const engines = await reader.ask({ ask: "engines" });
  if (engines.error) return editor.show([engines.error]);
  settings.offer(engines);
  for (const { root } of panes) document.getElementById("panes").append(Object.assign(root, { hidden: true }));
  // Not before now, or the text of the link would replace what had been typed.
  editor.area.disabled = false;
  listen();
  const saved = Settings.saved();
  saved ? visit(new URLSearchParams(saved), "") : showExample(0);
}

start();
