// The query, its answers and their explanations.
import { $, count, element, list, messageOf, post, running } from "./dom.js";
import { draw } from "./picture.js";
import { check } from "./violations.js";

const MOST_PREDICATES = 200;
const CHANGES = { same: "", new: "only when closed", lost: "only when open", undecided: "undecided" };

const closed = new Set();
let predicates = [];
// The query and closed predicates of the answers on show, which is what an explanation must be about.
let asked = null;

function showPredicates() {
  const wanted = $("search").value.trim().toLowerCase();
  const found = predicates.filter(({ iri, name }) => closed.has(iri) || name.toLowerCase().includes(wanted));
  const shown = found.filter(({ iri }, index) => index < MOST_PREDICATES || closed.has(iri));
  const items = shown.map(({ iri, name, kind, facts }) => {
    const box = element("input", { type: "checkbox", checked: closed.has(iri), value: iri });
    box.addEventListener("change", () => {
      closed[box.checked ? "add" : "delete"](iri);
      if (asked) run();
      check([...closed]);
    });
    const details = element("small", {}, `${kind}, ${count(facts, "fact")}`);
    return element("li", {}, element("label", { title: iri }, box, name, details));
  });
  $("predicates").replaceChildren(...items);
  const hidden = found.length - shown.length;
  $("more-predicates").textContent = hidden ? `Search to see the other ${hidden.toLocaleString("en")}.` : "";
}

function showTables(tables) {
  const cells = (tag, texts) => element("tr", {}, ...texts.map((text) => element(tag, {}, text)));
  const shown = tables.map(({ table, rows, about, columns, left_out }) => {
    if (left_out) return element("p", { className: "quiet" }, `${table}: left out, as ${left_out}`);
    const lines = columns.map(({ column, role, gives, form, why }) =>
      Object.assign(cells("td", [column, gives || role, form, why]), { className: role === "left out" ? "quiet" : "" }),
    );
    const summary = element("summary", {}, table, element("small", {}, count(rows, "row"), about && ` of ${about}`));
    const head = element("thead", {}, cells("th", ["column", "gives", "as", "why"]));
    return element("details", {}, summary, element("table", {}, head, element("tbody", {}, ...lines)));
  });
  $("tables").replaceChildren(...shown);
  $("mapping").hidden = !tables.length;
}

async function run() {
  asked = { query: $("query").value, closed: [...closed], tolerant: $("tolerant").checked };
  running["api/explain"]?.abort();
  Object.assign($("status"), { textContent: "Running…", className: "quiet" });
  for (const id of ["error", "result", "why"]) $(id).hidden = true;
  try {
    showAnswers(await (await post("api/answer", asked)).json());
  } catch (error) {
    if (error.name === "AbortError") return;
    $("status").textContent = "";
    Object.assign($("error"), { textContent: messageOf(error), hidden: false });
  }
}

function statusOf({ variables, size, tally, complete, rows }) {
  if (!variables.length) return size ? "Yes, certainly." : complete ? "No, not certainly." : "Undecided.";
  const shown = rows.filter((row) => row.change !== "lost").length;
  return `${tally}${complete ? ", complete" : ""}${shown < size ? `; the first ${count(shown, "row")} here` : ""}`;
}

function changeOf({ change }) {
  if (!change) return "";
  const parts = [change.new && `added ${count(change.new, "answer")}`, change.lost && `took away ${change.lost}`];
  const doubt = change.exact ? "" : " With nothing closed the result may be incomplete.";
  return `Closing ${parts.filter(Boolean).join(" and ") || "changed nothing"}.${doubt}`;
}

function showAnswers(result) {
  const { variables, graph } = result;
  const undecided = result.undecided.map((cells) => ({ shown: cells, typed: cells, change: "undecided" }));
  const rows = [...result.rows, ...undecided].map(({ shown, typed, change }) => {
    const cells = shown.map((text, column) => element("td", { title: typed[column] ?? "" }, text ?? ""));
    const row = element("tr", { className: change }, ...cells, element("td", {}, CHANGES[change]));
    if (!graph) {
      row.tabIndex = 0;
      row.addEventListener("click", () => pick(row, variables, shown, typed));
      row.addEventListener("keydown", (event) => event.key === "Enter" && row.click());
    }
    return row;
  });
  const heads = [...variables, ""].map((name) => element("th", { scope: "col" }, name));
  $("table").replaceChildren(element("thead", {}, element("tr", {}, ...heads)), element("tbody", {}, ...rows));
  $("table").hidden = !variables.length;
  Object.assign($("status"), { textContent: statusOf(result), className: "" });
  $("change").textContent = changeOf(result);
  list("warnings", result.warnings);

  const typedBefore = Object.fromEntries([...$("cells").querySelectorAll("input")].map((i) => [i.name, i.value]));
  const input = (name) => element("input", { name, value: Object.hasOwn(typedBefore, name) ? typedBefore[name] : "" });
  $("cells").replaceChildren(...variables.map((name) => element("label", {}, `?${name} `, input(name))));
  $("how").hidden = !variables.length;
  $("explanation").hidden = $("figure").hidden = true;
  list("notes", []);
  $("result").hidden = false;
  $("why").hidden = graph;
}

function pick(row, variables, shown, typed) {
  $("cells").querySelectorAll("input").forEach((input, column) => (input.value = shown[column] ?? ""));
  explain(variables.map((name, column) => [name, typed[column]]).filter(([, text]) => text !== null));
  row.classList.add("picked");
}

async function explain(cells) {
  document.querySelector("tr.picked")?.classList.remove("picked");
  Object.assign($("explanation"), { textContent: "Working…", className: "", hidden: false });
  $("figure").hidden = true;
  list("notes", []);
  try {
    const response = await post("api/explain", { ...asked, tuple: Object.fromEntries(cells) });
    const { text, warnings, picture } = await response.json();
    $("explanation").textContent = text;
    list("notes", warnings);
    $("figure").hidden = !picture;
    if (picture) $("picture").replaceChildren(draw(picture));
  } catch (error) {
    if (error.name === "AbortError") return;
    Object.assign($("explanation"), { textContent: messageOf(error), className: "failed" });
  }
}

$("ask").addEventListener("submit", (event) => {
  event.preventDefault();
  run();
});
$("query").addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) $("ask").requestSubmit();
});
$("tolerant").addEventListener("change", () => asked && run());
$("search").addEventListener("input", showPredicates);
$("tuple").addEventListener("submit", (event) => {
  event.preventDefault();
  const inputs = [...$("cells").querySelectorAll("input")];
  explain(inputs.map((input) => [input.name, input.value.trim()]).filter(([, text]) => text));
});

const overview = await (await fetch("api/overview")).json();
predicates = overview.predicates;
for (const predicate of predicates) if (predicate.closed) closed.add(predicate.iri);
$("files").textContent = $("files").title = overview.files.join(", ");
$("query").value ||= overview.query;
$("tolerant").checked = overview.tolerant;
showPredicates();
showTables(overview.tables);
check([...closed]);
