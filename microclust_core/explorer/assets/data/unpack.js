// Read the two blocks that packing.py wrote.

function inflated(id) {
  const block = document.getElementById(id);
  const text = block.textContent;
  block.remove();
  // @ts-expect-error Only newer browsers have it.
  const bytes = Uint8Array.fromBase64?.(text) ?? bytesOf(atob(text));
  const packed = new Response(bytes).body;
  return new Response(packed.pipeThrough(new DecompressionStream("deflate")));
}

function bytesOf(text) {
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

export async function unpack() {
  const [facts, buffer] = await Promise.all([
    inflated("facts").json(),
    inflated("arrays").arrayBuffer(),
  ]);
  const planes = new Uint8Array(buffer);
  const n = planes.length / 4;
  const words = new Uint32Array(n);
  for (let i = 0; i < n; i++) {
    words[i] =
      planes[i] | (planes[n + i] << 8) | (planes[2 * n + i] << 16) | (planes[3 * n + i] << 24);
  }
  const arrays = {};
  let at = 0;
  for (const [name, length] of Object.entries(facts.arrays)) {
    arrays[name] = words.subarray(at, (at += length));
  }
  return { facts, arrays };
}
