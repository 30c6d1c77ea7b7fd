// Keeps the progress of a large log up to date, and takes it off the form once the log has been read.
"use strict";

async function followOpening() {
  const notice = document.querySelector("[data-opening]");
  if (!notice) return;
  const form = notice.closest("form");
  const body = new URLSearchParams({ poll: "1" });
  for (const name of ["csrfmiddlewaretoken", "file-key"]) body.set(name, form.elements[name].value);
  const response = await fetch(form.action, { method: "POST", body }).catch(() => null);
  if (response?.ok) notice.outerHTML = await response.text();
  setTimeout(followOpening, 700);
}

setTimeout(followOpening, 700);
