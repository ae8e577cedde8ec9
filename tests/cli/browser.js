// What the tests do to a page, through its controls alone.
const element = (id) => document.getElementById(id);
const text = (selector) => document.querySelector(selector).textContent;
const click = (id) => element(id).click();
const press = (key) => dispatchEvent(new KeyboardEvent("keydown", { key }));
const place = () => `${text("#position").split(" ")[1]} ${text("#rule")}`;
const view = () => element("camera").style.transform;

function slide(value) {
  element("slider").value = value;
  element("slider").dispatchEvent(new Event("input"));
}

function drawnSteps() {
  let drawn = 0;
  for (let index = 0; index <= element("slider").max; index++) {
    slide(index);
    const isDrawn = document.querySelector(".vertex.redex") && !element("graph").innerHTML.includes("NaN");
    drawn += isDrawn ? 1 : 0;
  }
  return drawn;
}

function report(value) {
  const pre = Object.assign(document.createElement("pre"), { id: "report" });
  pre.textContent = JSON.stringify(value);
  document.body.append(pre);
}
