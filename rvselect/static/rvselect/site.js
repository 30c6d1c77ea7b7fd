// What every page shares: sortable tables, confirmations, and a message when a request fails.
"use strict";

const collator = new Intl.Collator("en", { numeric: true, sensitivity: "base" });

// A cell's data-value, else its text; in a column of numbers, a number. Unknown is null.
function sortKey(cell, numeric) {
  const text = (cell?.dataset.value ?? cell?.textContent ?? "").trim();
  if (text === "" || text === "–") return null;
  const number = numeric ? parseFloat(text.replace(/\s/g, "")) : NaN;
  return Number.isNaN(number) ? text : number;
}

function sortBy(header) {
  // In a table of several bodies, each is a group that moves with its first row.
  const bodies = [...header.closest("table").tBodies];
  const items = bodies.length > 1 ? bodies : [...bodies[0].rows];
  const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of header.parentElement.cells) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const numeric = header.classList.contains("num");
  const keyed = items.map((item) => [sortKey((item.rows?.[0] ?? item).cells[header.cellIndex], numeric), item]);
  keyed.sort(([a], [b]) => {
    if (a === null || b === null) return (a === null) - (b === null); // Unknown stays last either way.
    return sign * (typeof a === "number" && typeof b === "number" ? a - b : collator.compare(a, b));
  });
  items[0]?.parentElement.append(...keyed.map(([, item]) => item));
}

function makeSortable() {
  for (const header of document.querySelectorAll("table[data-sortable] > thead th:not([data-unsorted], :has(.sort))")) {
    const button = Object.assign(document.createElement("button"), { type: "button", className: "sort", title: "Sort" });
    button.append(...header.childNodes);
    button.addEventListener("click", () => sortBy(header));
    header.append(button);
  }
}

const failure = document.getElementById("request-failed");

function showFailure(text) {
  failure.firstElementChild.textContent = text;
  failure.hidden = false;
}

const REFUSALS = {
  403: "The request was refused. Reload the page, and sign in if it asks.",
  404: "This no longer exists. Reload the page.",
  413: "That is more data than the server accepts.",
  429: "Too many requests. Wait a minute and try again.",
};

const UNREACHABLE = "The server cannot be reached. What you typed is still here.";
const showRefusal = (status) => showFailure(REFUSALS[status] ?? `The request failed (status ${status}). Try again.`);

failure.querySelector("button").addEventListener("click", () => (failure.hidden = true));
document.addEventListener("htmx:sendError", () => showFailure(UNREACHABLE));
document.addEventListener("htmx:responseError", ({ detail }) => showRefusal(detail.xhr.status));
document.addEventListener("htmx:afterRequest", ({ detail }) => {
  if (detail.successful) failure.hidden = true;
});
document.addEventListener("submit", (event) => {
  const question = event.target.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});
// A double click must not start a job twice.
document.addEventListener("click", (event) => {
  if (event.detail > 1 && event.target.closest("button")?.type === "submit") event.preventDefault();
});
document.addEventListener("htmx:load", makeSortable);
makeSortable();

// The page may open far below its messages, at the part that was being worked on. They then stay in sight until closed.
function pinMessages() {
  const messages = [...document.querySelectorAll("main > .notice[role=status]")];
  if (!messages.some((message) => message.getBoundingClientRect().top < 0)) return;
  const pinned = Object.assign(document.createElement("div"), { className: "pinned" });
  const close = Object.assign(document.createElement("button"), { type: "button", className: "button small", textContent: "Close" });
  close.addEventListener("click", () => pinned.remove());
  pinned.append(...messages.map((message) => message.cloneNode(true)), close);
  document.body.append(pinned);
}
window.addEventListener("load", () => requestAnimationFrame(pinMessages));
