// Whatever comes from the server goes into the page as text nodes, and never as markup.

export const $ = (id) => document.getElementById(id);
export const running = {};

export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export const count = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
export const list = (id, texts) => $(id).replaceChildren(...texts.map((text) => element("li", {}, text)));

// A new request to a path ends the last one, and the server then stops working on that.
export async function post(path, form) {
  running[path]?.abort();
  const { signal } = (running[path] = new AbortController());
  const headers = { "Content-Type": "application/json" };
  const response = await fetch(path, { method: "POST", headers, body: JSON.stringify(form), signal });
  if (!response.ok) throw new Error(await response.text());
  return response;
}

export const messageOf = (error) => (error instanceof TypeError ? "The server does not answer." : error.message);
