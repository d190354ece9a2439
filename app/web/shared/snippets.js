// The parts of a curl or Python snippet. Every name from a user is quoted.

import { serverUrl } from "./api.js";
import { apiKey } from "./key.js";

export const blocks = (...parts) => `${parts.filter(Boolean).join("\n\n")}\n`;

export const shell = (text) => `'${text.replaceAll("'", "'\\''")}'`;

export function curl(route, lines) {
  const key = apiKey() ? ['-H "Authorization: Bearer $GRIDGROVE_API_KEY"'] : [];
  const first = `curl --fail-with-body ${shell(`${serverUrl}/${route}`)}`;
  return [first, ...key, ...lines].join(" \\\n  ");
}

export function pythonClient() {
  const key = apiKey() ? ', api_key=os.environ["GRIDGROVE_API_KEY"]' : "";
  const client = `client = Client(${python(serverUrl)}${key})`;
  return [key && "import os", "from gridgrove_client import Client", client];
}

export function python(value) {
  if (value === null) return "None";
  if (typeof value === "boolean") return value ? "True" : "False";
  if (Array.isArray(value)) return `[${value.map(python).join(", ")}]`;
  if (typeof value !== "object") return JSON.stringify(value);
  return `{${Object.entries(value)
    .map(([key, item]) => `${python(key)}: ${python(item)}`)
    .join(", ")}}`;
}

export const keywords = (fields) =>
  Object.entries(fields)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name}=${python(value)}`);

export function invoke(callee, parts) {
  const line = `${callee}(${parts.join(", ")})`;
  return line.length <= 110
    ? line
    : `${callee}(\n${parts.map((part) => `    ${part},\n`).join("")})`;
}
