// Forms made from serializers: units, tables that grow and take a paste, and keeping what was typed.
"use strict";

const READINGS = document.currentScript.dataset.readings;

const pause = (ms) => new Promise((done) => setTimeout(done, ms));
const hiddenInput = (name, value) => Object.assign(document.createElement("input"), { type: "hidden", name, value });
const cellsOf = (row) => [...row.querySelectorAll("input, select, textarea")].filter((control) => control.offsetParent);

// A value that the user enters is their own, and no longer the example's.
function enter(control, value) {
  if (control.type === "checkbox") control.checked = value === "true";
  else control.value = value;
  control.dispatchEvent(new Event("input", { bubbles: true }));
  control.dispatchEvent(new Event("change", { bubbles: true }));
}
const unmark = (control) => control.form?.elements[`example:${control.name}`]?.remove();

function blank(control) {
  if (control.type === "checkbox") control.checked = false;
  else if (control.options) control.selectedIndex = 0;
  else if (control.type !== "hidden" && control.type !== "radio") control.value = "";
  readingOf(control)?.remove();
}

// The server says what it makes of a number with a unit.
const readingOf = (control) => control.closest("td, .field")?.querySelector(".reading");
async function showReading(control, isFinished) {
  const { value: text, dataset } = control;
  const query = new URLSearchParams({ text, unit: dataset.unit, widget: dataset.widget, fewest: dataset.fewest ?? "" });
  const hasUnit = /\d\s*[^\d\s.,;|eE+-]/.test(text);
  const { reading, fault } = hasUnit ? await fetch(`${READINGS}?${query}`).then((sent) => sent.json()).catch(() => ({})) : {};
  // A line that comes or goes would move the button that is being pressed.
  do await pause(50);
  while (document.querySelector("main :active"));
  if (control.value !== text) return;
  readingOf(control)?.remove();
  if (!reading && !(fault && isFinished)) return;
  const note = Object.assign(document.createElement("p"), { className: reading ? "reading" : "reading error", role: "status" });
  note.textContent = reading ? `= ${reading}` : fault;
  (control.closest(".control") ?? control).after(note);
}
let typing;

// An error is about the text that was sent, and leaves with that text.
function dropError(control) {
  if (!control.matches("[aria-invalid]") || control.closest("#file-step")) return;
  const holder = control.closest("td, .field");
  control.removeAttribute("aria-invalid");
  holder?.classList.remove("invalid");
  holder?.querySelector(".error:not(.reading)")?.classList.add("stale");
}

// A button may fill fields in, by their names.
function fill(button) {
  for (const [name, value] of Object.entries(JSON.parse(button.dataset.fill))) {
    const named = button.form.querySelectorAll(`[name="${CSS.escape(name)}"]`);
    const control = named[named.length - 1] ?? button.form.appendChild(hiddenInput(name, ""));
    if (control.options && ![...control.options].some((option) => option.value === value)) control.add(new Option(value));
    enter(control, value);
    // The File tab brings a field that is set into sight by itself.
    if (value && !control.closest("#file-step")) unfold(control);
  }
}

function unfold(element) {
  for (let fold = element.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
}

// The last row is always blank. This copies it, under the next index, before it is filled.
function addRow(body) {
  const path = body.closest("[data-rows]").dataset.rows;
  const row = body.lastElementChild.cloneNode(true);
  row.removeAttribute("id");
  for (const control of row.querySelectorAll("[name]")) {
    const rest = control.name.slice(path.length).replace(/\d+/, (index) => Number(index) + 1);
    control.name = path + rest;
    control.removeAttribute("id");
    if (control.type === "checkbox") control.checked = control.defaultChecked;
    else if (control.type === "text") control.value = "";
  }
  body.append(row);
  row.cells[0].textContent = body.rows.length;
}

function paste(event) {
  const start = event.target.closest?.("[data-rows] tbody tr");
  const text = event.clipboardData.getData("text/plain").replace(/[\r\n]+$/, "");
  if (!start || !/[\t\r\n]/.test(text) || event.defaultPrevented) return;
  event.preventDefault();
  const body = start.parentElement;
  const lines = text.split(/\r\n?|\n/).filter((line) => line.trim()).map((line) => line.split("\t").map((cell) => cell.trim()));
  const hasHeadings = !lines[0].some(isNumber) && lines.slice(1).some((line) => line.some(isNumber));
  const columns = hasHeadings ? columnsByHeading(start, lines.shift()) : columnsFrom(event.target, start);
  if (!columns) return;
  lines.forEach((values, offset) => {
    const row = body.rows[start.sectionRowIndex + offset];
    if (row === body.lastElementChild) addRow(body);
    columns.slice(0, values.length).forEach(({ index, unit }, place) => {
      const control = controlOf(row.cells[index]);
      const value = values[place];
      if (control) enter(control, optionFor(control, value) ?? (unit && /\d$/.test(value) ? `${value} ${unit}` : value));
    });
  });
  const unfolder = body.closest("[data-rows]").querySelector("[data-unfold]");
  if (unfolder && columns.some(({ index }) => start.cells[index]?.matches(".folded"))) unfolder.checked = true;
  if (lines.some((values) => values.slice(columns.length).some(Boolean))) {
    showFailure(`Only the first ${columns.length} of the pasted columns fit. Check that they are the right ones.`);
  }
}

const isNumber = (text) => /^[-+−]?[.,]?\d/.test(text);
const folded = (text) => text.toLowerCase().replace(/[^\p{L}\d]/gu, "");
const controlOf = (cell) => cell?.querySelector("input:not([type=hidden]), select, textarea");

// A drop-down takes an option's label as well as its value, and a tick box takes "yes".
function optionFor(control, text) {
  if (control.type === "checkbox") return String(/^(true|yes|y|x|1)$/i.test(text));
  if (!control.options) return null;
  const known = [...control.options].find(({ value, label }) => [folded(value), folded(label)].includes(folded(text)));
  if (!known) control.add(new Option(text)); // The server refuses it by name.
  return known?.value ?? text;
}

const columnsFrom = (control, row) => cellsOf(row).slice(cellsOf(row).indexOf(control)).map((cell) => ({ index: cell.closest("td").cellIndex }));

// Headings such as "Mass (lb)" say which column is which, and in what unit. If one is unknown, nothing is pasted.
function columnsByHeading(row, headings) {
  const table = row.closest("table");
  const labelAt = (index) => table.tHead.rows[0].cells[index].firstChild.textContent.trim();
  const indices = [...row.cells].filter(controlOf).map((cell) => cell.cellIndex);
  const namesAt = (index) => [labelAt(index), controlOf(row.cells[index]).name.split(".").pop()].map(folded);
  const columns = headings.map((heading) => {
    const [, name, unit] = heading.match(/^(.*?)\s*[([](.*)[)\]]$/) ?? [null, heading, ""];
    const index = indices.find((known) => namesAt(known).includes(folded(name)));
    return { heading, index, unit: index && unit !== controlOf(row.cells[index]).dataset.unit ? unit : "" };
  });
  const stray = columns.find(({ index }, place) => index === undefined || columns.findIndex((other) => other.index === index) < place);
  if (!stray) return columns;
  showFailure(`Nothing was pasted: “${stray.heading}” names no column, or names one twice. The columns are ${indices.map(labelAt).join(", ")}.`);
  return null;
}

// A chosen sheet takes the place of the form's tables.
function showSheet() {
  const sheet = document.querySelector("input[data-sheet]");
  sheet?.form.classList.toggle("has-sheet", sheet.files.length > 0);
}

document.addEventListener("paste", paste);
for (const name of ["change", "htmx:afterSettle"]) document.addEventListener(name, showSheet);
window.addEventListener("pageshow", showSheet);

document.addEventListener("input", ({ target }) => {
  unmark(target);
  dropError(target);
  clearTimeout(typing);
  if (target.dataset.widget) typing = setTimeout(showReading, 400, target, false);
  const row = target.closest("[data-rows] tbody tr");
  if (row && !row.nextElementSibling) addRow(row.parentElement);
});

document.addEventListener("change", ({ target }) => {
  clearTimeout(typing);
  if (target.dataset.widget) showReading(target, true);
  // Columns that hold a value stay in sight, since they count.
  if (target.matches("[data-unfold]")) target.checked ||= [...target.closest("[data-rows]").querySelectorAll(".folded input")].some(({ value }) => value);
});

document.addEventListener("click", (event) => {
  const filler = event.target.closest("[data-fill]");
  if (filler) fill(filler);

  const row = event.target.closest("[data-remove-row]")?.closest("tr");
  if (row) {
    const body = row.parentElement;
    cellsOf(row.nextElementSibling)[0].focus();
    row.remove();
    [...body.rows].forEach((other, index) => (other.cells[0].textContent = index + 1));
  }

  if (event.target.closest("[data-clear-sheet]")) {
    Object.assign(document.querySelector("input[data-sheet]"), { value: "" }).focus();
    showSheet();
  }

  const form = event.target.closest("[data-sign-in]") && keptForm;
  if (form) {
    event.preventDefault();
    const flag = hiddenInput("sign-in", "1");
    form.append(flag);
    HTMLFormElement.prototype.submit.call(form);
    flag.remove();
  }
});

// Back and reload. The page's entry in the history holds the form's values. If the page arrives with others, those are
// posted with `look`, and the server shows the form again with its rows, its files and its texts as they were.
const findKeptForm = () => document.querySelector("form[data-keep][method=post]");
let keptForm = findKeptForm();
document.addEventListener("htmx:afterSwap", () => (keptForm = findKeptForm()));
const actionOf = (form) => new URL(form.getAttribute("action") ?? "", location.href);
const valuesOf = (form) => [...new FormData(form)].filter(([name, value]) => typeof value === "string" && name !== "csrfmiddlewaretoken");
const isSame = (values, others) => JSON.stringify(values) === JSON.stringify(others);

// What the address alone would bring back. Such a form is not stored, so that a reload shows a colleague's changes.
let untouched = null;

function storeForm() {
  if (!keptForm || keptForm.inert) return;
  const values = valuesOf(keptForm);
  history.replaceState(isSame(values, untouched) ? null : { values }, "");
}

// Tells the next page that it answers this form, and how far down the user was.
function noteSending() {
  sessionStorage.setItem("sent", JSON.stringify({ path: actionOf(keptForm).pathname, top: scrollY }));
}

function restoreForm(values) {
  const again = Object.assign(document.createElement("form"), { method: "post", action: actionOf(keptForm), enctype: "multipart/form-data" });
  const sent = [...values, ["look", "1"], ["csrfmiddlewaretoken", keptForm.elements.csrfmiddlewaretoken.value]];
  for (const [name, value] of sent) again.append(hiddenInput(name, value));
  document.body.append(again);
  keptForm.inert = true;
  noteSending();
  // Sent before the page has loaded, it takes this page's place in the history.
  HTMLFormElement.prototype.submit.call(again);
}

function keepForm(sent) {
  const isReturn = performance.getEntriesByType("navigation")[0]?.type !== "navigate";
  const stored = isReturn && history.state?.values;
  if (stored && !isSame(stored, valuesOf(keptForm))) return restoreForm(stored);

  const action = actionOf(keptForm);
  const isAnswer = sent?.path === action.pathname;
  if (!isAnswer && !stored) untouched = valuesOf(keptForm);
  // This turns the answer to a POST into a plain entry, which reloads without sending anything twice.
  history.replaceState(null, "", action.pathname === location.pathname ? location.href : action);
  storeForm();
  // A button that only changes the form, such as one that adds a product, brings the page back where it was.
  if (isAnswer && !location.hash && !document.querySelector("main [autofocus]")) scrollTo(0, sent.top);

  let storing;
  for (const name of ["input", "change", "click", "htmx:afterSettle"]) {
    document.addEventListener(name, () => {
      clearTimeout(storing);
      storing = setTimeout(storeForm, 300);
    });
  }
  window.addEventListener("beforeunload", storeForm);
  document.addEventListener("submit", ({ target }) => {
    if (target !== keptForm) return;
    storeForm();
    noteSending();
  });
}

const lastSent = JSON.parse(sessionStorage.getItem("sent"));
sessionStorage.removeItem("sent");
if (keptForm) keepForm(lastSent);
