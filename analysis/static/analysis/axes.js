// A chosen source, file or axis changes the form's own fields, so the form is shown again at once.
document.addEventListener("change", ({ target }) => {
  if (!target.matches("#axes-form [data-look]") || !target.value) return;
  target.form.requestSubmit(document.getElementById("look"));
});
