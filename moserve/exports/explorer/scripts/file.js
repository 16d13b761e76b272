// The page as an exported file, which holds the job, its points and their plans. See plans.py for how those are packed.

const contents = JSON.parse(byId("contents").textContent);

async function unpacked(blocks, position) {
  const block = blocks.findLast(({ start }) => start <= position);
  if (!block) return null;
  const bytes = Uint8Array.from(atob(block.content), (letter) => letter.charCodeAt(0));
  const entries = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
  return entries[position - block.start];
}

async function storedPlan({ id }) {
  const [position, { explained, solutions }] = [contents.ids.indexOf(id), contents.plans];
  return { ...(await unpacked(explained, position)), solution: await unpacked(solutions, position) };
}

byId("theme").hidden = false;
update({ planOf: storedPlan });
receive(contents, contents.knee);
