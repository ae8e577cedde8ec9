/** @type {(name: string, text: string) => void} */
function download(name, text) {
  const href = URL.createObjectURL(new Blob([text]));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** One machine or strategy at work: its result, and a window of its steps. */
class Pane {
  static WINDOW = 200;

  /** @type {HTMLElement} */
  root = document.getElementById("pane").content.firstElementChild.cloneNode(true);
  viewer = new Viewer(this.part("viewer"));
  lanes = { result: new Lane(), steps: new Lane(), file: new Lane() };
  /** What the steps in view were asked with. */
  request = {};
  step = 0;
  /** @type {[step: number, redex: number][]} The redexes that the reader chose. */
  choices = [];

  /** @param {() => void} onMove Called when the step or the choices change. */
  constructor(onMove) {
    this.viewer.root.hidden = true;
    this.viewer.root.addEventListener("show", () => {
      this.step = this.viewer.step.step;
      this.part("tip").hidden = !this.root.querySelector("[data-choice]");
      onMove();
    });
    this.viewer.root.addEventListener("choose", async ({ detail: redex }) => {
      const hadFocus = this.root.contains(document.activeElement);
      this.choices = [...this.choices.filter(([step]) => step < this.step), [this.step, redex]];
      await this.showSteps(this.step + 1);
      if (hadFocus) (this.root.querySelector(".vertex[data-choice]") ?? this.part("back")).focus({ preventScroll: true });
    });
    this.part("undo").addEventListener("click", () => this.showSteps(this.choices.splice(0)[0][0]));
    this.part("earlier").addEventListener("click", () => this.showSteps(this.request.from - 1));
    this.part("later").addEventListener("click", () => this.showSteps(this.request.from + Pane.WINDOW));
    for (const button of this.root.querySelectorAll("[data-format]")) {
      button.addEventListener("click", () => this.save(button.dataset.format));
    }
  }

  /** @type {(name: string) => any} */
  part(name) {
    return this.root.querySelector(`.${name}`);
  }

  /** @param {object} request */
  run(request) {
    this.request = request;
    this.showResult();
    this.showSteps(this.step);
  }

  async showResult() {
    this.say([], "Running…", false);
    const start = performance.now();
    const reply = await this.lanes.result.ask({ ...this.request, ask: "result" });
    if (!reply) return;
    if (reply.error) return this.say([], inWords(reply.error), true);
    const { machine, stats, result, reason, decoded, note } = reply;
    const counts = `${stats.principal.toLocaleString("en")} principal steps, work ${stats.work.toLocaleString("en")}`;
    const status = `${machine}: ${counts}, ${Math.ceil(performance.now() - start)} ms${note ? `; ${note}` : ""}`;
    const reading = decoded !== null && decoded !== result ? [element("b", "decoded", decoded)] : [];
    this.say(result === null ? [element("span", "failed", reason)] : [...reading, element("span", "term", result)], status, false);
  }

  /** @type {(result: Node[], status: string, hasFailed: boolean) => void} */
  say(result, status, hasFailed) {
    this.part("result").replaceChildren(...result);
    Object.assign(this.part("status"), { textContent: status, className: hasFailed ? "status failed" : "status" });
  }

  /** @param {number} step */
  async showSteps(step) {
    this.viewer.pause();
    const request = { ...this.request, from: step - (step % Pane.WINDOW), count: Pane.WINDOW, choices: this.choices };
    this.part("trouble").textContent = "Drawing…";
    const reply = await this.lanes.steps.ask({ ...request, ask: "steps" });
    if (!reply) return;
    const hasSteps = reply.run?.steps.length > 0;
    const limit = [null, "done", "clash"].includes(reply.stop) ? "" : `The steps end here: ${reply.stop}.`;
    this.part("trouble").textContent = reply.error ? `No steps: ${reply.error.text}.` : limit;
    this.viewer.root.hidden = this.part("downloads").hidden = !hasSteps;
    this.part("earlier").hidden = !hasSteps || request.from === 0;
    this.part("later").hidden = reply.stop !== null;
    this.part("undo").hidden = this.choices.length === 0;
    this.part("tip").hidden = true;
    if (!hasSteps) return;
    // A run that ends before the window gives its last state alone.
    const first = reply.run.steps[0].step;
    if (first < request.from) return this.showSteps(first);
    this.request = request;
    this.viewer.load(reply.run, step);
  }

  /** @param {"svg" | "dot" | "latex" | "animation" | "page"} format */
  async save(format) {
    const step = `step-${String(this.step).padStart(4, "0")}`;
    const name = { svg: `${step}.svg`, dot: `${step}.dot`, latex: "run.tex", animation: "run.svg", page: "run.html" }[format];
    const reply = await this.lanes.file.ask({ ...this.request, ask: "file", format, step: this.step });
    if (reply?.error) this.part("trouble").textContent = inWords(reply.error);
    else if (reply) download(name, reply.text);
  }
}
