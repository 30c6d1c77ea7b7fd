// The Select page's File tab: it has the file read again after each choice, and never loses one made meanwhile.
"use strict";

const fileTab = document.getElementById("way-trace");
const isChoosing = () => CSS.supports("selector(:open)") && fileTab.querySelector("select:open");
let edits = 0;
let reading = false;
let polling;

// An answer is shown only if nothing was edited since its question. Otherwise the question is asked again.
async function readFile() {
  if (reading) return;
  reading = true;
  fileTab.classList.add("htmx-request");
  try {
    // A button may fill several fields in at once.
    await pause(0);
    let asked, page;
    do {
      asked = edits;
      const body = new FormData(fileTab.closest("form"));
      body.set("look", "1");
      const response = await fetch(fileTab.closest("form").action, { method: "POST", body });
      if (!response.ok) return showRefusal(response.status);
      page = await response.text();
      while (isChoosing() || fileTab.querySelector(".dragging, :active")) await pause(100);
      if (asked !== edits) await pause(300);
    } while (asked !== edits);
    showStep(page);
    awaitJob();
  } catch {
    showFailure(UNREACHABLE);
  } finally {
    reading = false;
    fileTab.classList.remove("htmx-request");
  }
}

// While a job reads a large file, the page asks again and again.
function awaitJob() {
  clearTimeout(polling);
  if (fileTab.querySelector("[data-reading]")) polling = setTimeout(readFile, 700);
}

function showStep(page) {
  // Only the progress changes meanwhile, so that a file which is being chosen keeps its input.
  const progress = fileTab.querySelector("[data-reading]");
  const isSameFile = ![...fileTab.querySelectorAll("[type=file]")].some(({ value }) => value);
  const next = progress && isSameFile && new DOMParser().parseFromString(page, "text/html").querySelector("[data-reading]");
  if (next) return progress.replaceWith(next);
  const open = [...fileTab.querySelectorAll("details[open][id]")].map(({ id }) => id);
  htmx.swap("#file-step", page, { swapStyle: "outerHTML" }, { select: "#file-step" });
  for (const id of open) document.getElementById(id)?.toggleAttribute("open", true);
  failure.hidden = true;
  // It was about the file as it was last described.
  document.getElementById("error-summary")?.remove();
  storeForm();
}

// The server would refuse a file that is too large, but only after the browser had begun to send it.
function isTooLarge(input) {
  const files = [...input.files];
  if (files.reduce((sum, { size }) => sum + size, 0) <= input.dataset.mostMb * 2 ** 20) return false;
  const what = files.length > 1 ? "Together the files are" : `${files[0].name} is`;
  showFailure(`${what} larger than ${input.dataset.mostMb} MB. ${document.getElementById("field-file-help").innerText}`);
  input.value = "";
  return true;
}

awaitJob();
fileTab.addEventListener("input", () => edits++);
fileTab.addEventListener("change", ({ target }) => {
  if (target.type === "file" && isTooLarge(target)) return;
  // Files and a folder have an input each, and the last choice counts.
  if (target.type === "file") for (const other of fileTab.querySelectorAll("[type=file]")) if (other !== target) other.value = "";
  edits++;
  readFile();
});

// Dragging across the plot sets the window.
fileTab.addEventListener("pointerdown", (down) => {
  const holder = down.target.closest("[data-window]");
  if (!holder || !down.target.matches("img") || down.button) return;
  down.preventDefault();
  const { left, right, start, end } = JSON.parse(holder.dataset.window);
  const picture = down.target.getBoundingClientRect();
  const origin = holder.getBoundingClientRect();
  const [first, last] = [left, right].map((share) => picture.left + share * picture.width);
  const span = ({ clientX }) => [down.clientX, clientX].map((x) => Math.min(Math.max(x, first), last)).sort((a, b) => a - b);
  const decimals = Math.max(0, Math.ceil(-Math.log10((end - start) / (last - first))));
  const timeAt = (x) => Number((start + ((end - start) * (x - first)) / (last - first)).toFixed(decimals));

  const band = holder.appendChild(Object.assign(document.createElement("div"), { className: "dragging" }));
  Object.assign(band.style, { top: `${picture.top - origin.top}px`, height: `${picture.height}px` });
  const drag = new AbortController();
  const during = (name, handle) => document.addEventListener(name, handle, { signal: drag.signal });
  const stop = () => (drag.abort(), band.remove());
  during("pointermove", (move) => {
    const [from, to] = span(move);
    Object.assign(band.style, { left: `${from - origin.left}px`, width: `${to - from}px` });
  });
  during("pointercancel", stop);
  during("pointerup", (up) => {
    stop();
    const [from, to] = span(up);
    if (to - from < 5) return;
    const { elements } = fileTab.closest("form");
    enter(elements["trace.start_s"], timeAt(from));
    enter(elements["trace.end_s"], timeAt(to));
  });
});
