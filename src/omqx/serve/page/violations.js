// The violations of the data under the closed predicates that are ticked, by their causes.
import { $, count, element, list, messageOf, post } from "./dom.js";

// The closed predicates of the violations on show, which is what the download must be about.
let form = null;

// A long path says less than the name of its file.
const place = (position) => element("small", { title: position }, position.replace(/^.*[\\/]/, ""));

function example({ facts, size }) {
  const lines = facts.map(([text, position]) => element("div", {}, text, " ", place(position)));
  const more = size > facts.length ? [element("small", {}, `and ${count(size - facts.length, "more fact")}`)] : [];
  return element("li", {}, ...lines, ...more);
}

function cause({ size, premises, culprits, examples }, index) {
  const rules = premises.map(([text, position]) => element("div", {}, text, " ", place(position)));
  const summary = element("summary", {}, element("b", {}, size.toLocaleString("en")), element("div", {}, ...rules));
  const more = size > examples.length ? `and ${(size - examples.length).toLocaleString("en")} more` : "";
  return element(
    "details",
    { open: index < 2 },
    summary,
    element("p", {}, culprits),
    element("ul", {}, ...examples.map(example)),
    element("p", { className: "quiet" }, more),
  );
}

function verdictOf({ tally, consistent, complete }) {
  if (tally) return `${tally}.`;
  if (!consistent) return "The input is inconsistent, but omqx could not tell where.";
  return complete ? "None: the data is consistent." : "None was found, but none is ruled out.";
}

const say = (textContent, className) => Object.assign($("verdict"), { textContent, className });

export async function check(closed) {
  form = { query: "", closed };
  say("Checking…", "quiet");
  $("causes").replaceChildren();
  list("doubts", []);
  $("download").hidden = true;
  try {
    const report = await (await post("api/violations", form)).json();
    say(verdictOf(report), report.consistent ? "quiet" : "found");
    $("causes").replaceChildren(...report.causes.map(cause));
    list("doubts", report.warnings);
    $("download").hidden = !report.causes.length;
  } catch (error) {
    if (error.name !== "AbortError") say(messageOf(error), "quiet");
  }
}

$("download").addEventListener("click", async () => {
  try {
    const href = URL.createObjectURL(await (await post("api/violations.csv", form)).blob());
    element("a", { href, download: "violations.csv" }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  } catch (error) {
    if (error.name !== "AbortError") list("doubts", [messageOf(error)]);
  }
});
