// The first message is the library, compressed. Each later one is a request, and gets one reply.
"use strict";

/** @type {(compressed: Uint8Array) => Promise<WebAssembly.Exports>} */
async function start(compressed) {
  const stream = new Blob([compressed]).stream().pipeThrough(new DecompressionStream("gzip"));
  return (await WebAssembly.instantiate(await new Response(stream).arrayBuffer())).instance.exports;
}

/** @type {(library: WebAssembly.Exports, request: object) => object} */
function answer(library, request) {
  // A call may grow the memory, which replaces its buffer. Addresses come back as signed numbers.
  /** @type {(address: number, length: number) => Uint8Array} */
  const bytes = (address, length) => new Uint8Array(library.memory.buffer, address >>> 0, length);
  const text = new TextEncoder().encode(JSON.stringify(request, (_, value) => value?.toWellFormed?.() ?? value));
  bytes(library.request(text.length), text.length).set(text);
  const length = library.answer();
  return JSON.parse(new TextDecoder().decode(bytes(library.reply(), length)));
}

onmessage = ({ data: compressed }) => {
  const starting = start(compressed);
  onmessage = ({ data }) => starting.then((library) => postMessage(answer(library, data))).catch(reportError);
};
