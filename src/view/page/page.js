/** @type {Run} */
const run = JSON.parse(document.getElementById("run").textContent);
const viewer = new Viewer(document.querySelector(".viewer"));
// This is the page's only viewer, so a script or a style sheet can find its parts by id.
for (const part of viewer.root.querySelectorAll("[class]")) part.id = part.classList[0];
const linkedStep = () => Number(location.hash.match(/\d+/)?.[0] ?? 0);

if (run.steps.length > 0) {
  viewer.load(run, linkedStep());
  viewer.root.addEventListener("show", () => setLink(`step=${viewer.step.step}`));
  addEventListener("hashchange", () => viewer.goTo(linkedStep()));
  addEventListener("keydown", (event) => viewer.press(event));
}
