/**
 * What is typed or linked reaches the document only through this, as text.
 * @type {(tag: string, className: string, ...children: (Node | string)[]) => HTMLElement}
 */
function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

/** @type {(message: Message) => string} */
const inWords = ({ text, help }) => (help ? `${text} (${help})` : text);

/** The text, with its errors and notes in place. */
class Editor {
  /** @type {HTMLTextAreaElement} */
  area = document.getElementById("term");

  constructor() {
    this.area.addEventListener("input", ({ inputType, isComposing }) => {
      const end = this.area.selectionStart;
      if (inputType === "insertText" && !isComposing && this.area.value[end - 1] === "\\") {
        this.area.setSelectionRange(end - 1, end);
        // This way of editing is the one that can be undone.
        if (!document.execCommand("insertText", false, "λ")) this.area.setRangeText("λ", end - 1, end, "end");
      }
      this.mark([]);
    });
  }

  /** @param {Message[]} messages */
  show(messages) {
    this.mark(messages);
    this.area.setAttribute("aria-invalid", messages.some(({ level }) => level === "error"));
    document.getElementById("messages").replaceChildren(...messages.map(({ level, text, help, place }) => {
      const link = place ? [Object.assign(element("button", "", place.label), { type: "button", onclick: () => this.select(place) })] : [];
      return element("li", level, ...link, " ", element("b", "", level), ` ${text} `, element("i", "", help ?? ""));
    }));
  }

  /** @param {Place} place */
  select({ start, end }) {
    this.area.focus();
    this.area.setSelectionRange(start, end);
  }

  /** @param {Message[]} messages */
  mark(messages) {
    // The space gives a last, empty line its height, and an error at the end something to mark.
    const [text, pieces] = [`${this.area.value} `, []];
    let done = 0;
    for (const { level, place } of messages.filter(({ place }) => place).sort((a, b) => a.place.start - b.place.start)) {
      if (place.start < done) continue;
      const end = Math.max(place.end, place.start + 1);
      pieces.push(text.slice(done, place.start), element("mark", level, text.slice(place.start, end)));
      done = end;
    }
    document.getElementById("marks").replaceChildren(...pieces, text.slice(done));
  }
}
