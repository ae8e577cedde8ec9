// Times each request of the playground under Node, at a usual size and at ten times that.
// Run `bindings/web/build` first. Words on the command line choose the rows that contain them all.
import { readFileSync } from "node:fs";
import { setFlagsFromString } from "node:v8";

// Otherwise code is compiled again in the background, and that would count as the request's time.
setFlagsFromString("--no-liftoff");

const RUNS = 3;
const read = (path) => readFileSync(new URL(path, import.meta.url));
const { instance } = await WebAssembly.instantiate(read("../../../target/web/wasm32-unknown-unknown/release/cutfree_web.wasm"));
// The worker's own function, so that the time includes passing JSON both ways.
const answer = new Function("onmessage", `${read("../page/worker.js")}; return answer;`)();

/** @type {(n: number, line: (k: number) => string) => string} */
const lines = (n, line) => Array.from({ length: n }, (_, k) => line(k)).join("\n");
/** @type {(n: number) => string} */
const negations = (n) => `${n} (10 (10 (10 (λb.b false true)))) true`;
/** @type {(n: number) => string} */
const definitions = (n) => `d0 = I\n${lines(n, (k) => `d${k + 1} = λx.d${k} x`)}\nd${n}`;
const [OMEGA, FACTORIAL] = ["(λx.x x) (λx.x x)", "fact 4 I I"];

/** @type {[name: string, usualSize: number, request: (n: number) => object][]} */
const FEATURES = [
  ["read", 1000, (n) => ({ ask: "read", term: definitions(n) })],
  ["check written steps", 100, (n) => ({ ask: "read", term: Array(n).fill(OMEGA).join(" →β ") })],
  ...["normalize", "normal", "sesame", "kam", "kam.machine"].map((machine) =>
    [`result, ${machine}`, 10, (n) => ({ ask: "result", machine, term: negations(n) })]),
  ["result among definitions", 1000, (n) => ({ ask: "result", term: definitions(n) })],
  ["result out of fuel", 100_000, (fuel) => ({ ask: "result", term: OMEGA, fuel })],
  ["results of many terms", 100, (count) => ({ ask: "results", count, term: lines(count, (k) => `add ${k % 10} 2`) })],
  ...["normal", "sesame", "kam"].map((machine) =>
    [`steps, ${machine}`, 20, (count) => ({ ask: "steps", machine, count, term: FACTORIAL })]),
  ["steps far into a run", 10_000, (from) => ({ ask: "steps", machine: "cek", from, count: 20, term: OMEGA })],
  ["steps of a proof", 4, (count) => ({ ask: "steps", machine: "sesame", derivation: true, count, term: "2 (λx.x)" })],
  ...["svg", "animation", "latex", "page"].map((format) =>
    [`download, ${format}`, 20, (count) => ({ ask: "file", format, machine: "sesame", count, step: count, term: FACTORIAL })]),
  ["plot", 10, (n) => ({ ask: "plot", machines: ["kam"], sizes: [n, 2 * n, 3 * n], term: negations("n") })],
];

/** @type {(request: object) => number} The least time of a few runs, in milliseconds of this process. */
function time(request) {
  const once = () => {
    const start = process.cpuUsage();
    const { error } = answer(instance.exports, { prelude: true, fuel: 1e7, ...request });
    if (error) throw new Error(error.text);
    const { user, system } = process.cpuUsage(start);
    return (user + system) / 1000;
  };
  return Math.min(...Array.from({ length: RUNS }, once));
}

/** @type {(name: string, ...cells: (string | number)[]) => void} */
const row = (name, ...cells) => console.log(name.padEnd(32) + cells.map((cell) => `${cell}`.padStart(14)).join(""));

row("", "size", "ms", "ten times, ms", "growth");
for (const [name, size, request] of FEATURES.filter(([name]) => process.argv.slice(2).every((word) => name.includes(word)))) {
  const [usual, large] = [size, 10 * size].map((n) => time(request(n)));
  row(name, size, ...[usual, large, large / usual].map((value) => value.toFixed(1)));
}
