// Talking to an MCP host from inside its frame: JSON-RPC over postMessage, as the MCP Apps extension lays down.

const METHOD_NOT_FOUND = -32601;
const awaited = new Map();
const hostHandlers = new Map([["ping", () => {}]]);
let lastRequestId = 0;

const post = (message) => parent.postMessage({ jsonrpc: "2.0", ...message }, "*");
const notifyHost = (method, params = {}) => post({ method, params });

function askHost(method, params) {
  post({ id: ++lastRequestId, method, params });
  return new Promise((resolve, reject) => awaited.set(lastRequestId, { resolve, reject }));
}

// A tool's result, or its refusal as an error. Some hosts pass on only the text.
function resultOf({ isError, content, structuredContent }) {
  const text = content?.find((block) => block.type === "text")?.text;
  if (isError) throw new Error(text);
  return structuredContent ?? JSON.parse(text);
}

const callTool = async (name, given) => resultOf(await askHost("tools/call", { name, arguments: given }));

addEventListener("message", ({ source, data }) => {
  if (source !== parent || data?.jsonrpc !== "2.0") return;
  const { id, method, params, result, error } = data;
  if (!method) {
    if (error) awaited.get(id)?.reject(new Error(error.message));
    else awaited.get(id)?.resolve(result);
    awaited.delete(id);
    return;
  }
  const handle = hostHandlers.get(method);
  handle?.(params ?? {});
  if (id === undefined) return;
  post(handle ? { id, result: {} } : { id, error: { code: METHOD_NOT_FOUND, message: `Unknown method ${method}.` } });
});
