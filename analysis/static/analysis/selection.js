// The Select page and its results: pastes with headings, the example's conditions, and comparing.
"use strict";

// Cells with headings go to the server, which reads their columns and units as it would a file's.
document.addEventListener(
  "paste",
  (event) => {
    const text = event.clipboardData.getData("text/plain").trim();
    const hasWords = /\p{L}/u.test(text.replace(/\de[+-]?\d/gi, ""));
    const table = event.target.closest?.('#select-form [data-rows$="segments"]');
    if (!table || !hasWords || !/[\r\n]/.test(text)) return;
    event.preventDefault();
    const form = event.target.form;
    const tab = `#${table.closest(".way").id}`;
    const values = { pasted: text, "pasted-into": table.dataset.rows };
    htmx.ajax("POST", form.action, { source: form, values, target: tab, select: tab, swap: "outerHTML" });
  },
  true,
);

document.addEventListener("click", ({ target }) => {
  for (const control of target.closest("[data-clear]")?.parentElement.querySelectorAll("input, select") ?? []) {
    unmark(control);
    blank(control);
    if (control.matches("[type=radio][value=none]")) control.checked = true;
  }
  if (target.matches("dialog")) target.close();
});

// An application's button looks pressed while the fields hold its values.
function showApplication() {
  for (const button of document.querySelectorAll(".applications [data-fill]")) {
    const values = Object.entries(JSON.parse(button.dataset.fill));
    button.ariaPressed = values.every(([name, text]) => button.form.elements[name]?.value === text);
  }
}
for (const name of ["input", "pageshow"]) window.addEventListener(name, showApplication);

// The example's conditions belong to its duty: they leave with its tab, and come back with it.
function followExample() {
  const { elements } = document.getElementById("select-form") ?? {};
  if (!elements?.["example-way"]) return;
  const shown = elements.way.value === elements["example-way"].value;
  document.querySelector(".example-note")?.toggleAttribute("hidden", !document.querySelector(`#way-${elements.way.value} .example-mark`));
  for (const mark of document.querySelectorAll("#conditions .example-mark")) {
    mark.disabled = !shown;
    for (const control of mark.parentElement.querySelectorAll("input:not([type=hidden]), select")) {
      if (!shown) blank(control);
      else if (control.type === "checkbox") control.checked = control.defaultChecked;
      else control.value = mark.value;
    }
    const motor = mark.closest(".motor");
    if (motor && ![...motor.querySelectorAll("input[type=text]")].some(({ value }) => value)) motor.querySelector("[value=none]").checked = true;
    else if (motor && shown) [...motor.querySelectorAll("[type=radio]")].find((way) => way.defaultChecked).checked = true;
    const fold = mark.closest(".option");
    if (fold) fold.open = !!fold.querySelector("input:checked:not([value=none])") || [...fold.querySelectorAll("input[type=text]")].some(({ value }) => value);
  }
}
document.addEventListener("change", ({ target }) => {
  if (target.name !== "way") return;
  document.getElementById("leftovers")?.remove();
  followExample();
});
window.addEventListener("pageshow", followExample);

document.addEventListener("htmx:afterSwap", ({ target }) => {
  if (target.id === "unit-body" && !target.parentElement.open) {
    target.parentElement.showModal();
    target.parentElement.scrollTo(0, 0);
  }
});

const comparing = document.querySelector("[data-compare]");
function countTicked() {
  const count = [...comparing.elements].filter(({ name, checked }) => name && checked).length;
  const hint = comparing.querySelector("[data-ticked]");
  const most = Number(comparing.dataset.compare);
  hint.dataset.none ??= hint.textContent;
  hint.textContent = count ? `${count} ticked. You can compare 2 to ${most}.` : hint.dataset.none;
  hint.previousElementSibling.disabled = count < 2 || count > most;
}
if (comparing) for (const name of ["change", "pageshow"]) window.addEventListener(name, countTicked);
