function render({ model, el }) {
  // A widget can be on the page twice. Only the copy that was clicked saves the file.
  let awaited = null;
  const button = el.appendChild(document.createElement("button"));
  const problem = el.appendChild(document.createElement("div"));
  button.className = "jupyter-button widget-button segbf-button";
  problem.className = "segbf-problem";
  problem.setAttribute("role", "alert");

  function show() {
    button.textContent = model.get("label");
    button.title = `Save ${model.get("filename")}`;
    button.disabled = model.get("disabled");
  }
  model.on("change:label change:filename change:disabled", show);
  show();

  button.onclick = () => {
    button.disabled = true;
    awaited = Math.random();
    model.send({ id: awaited });
  };
  function receive(reply, buffers) {
    if (reply.id !== awaited) return;
    awaited = null;
    show();
    problem.textContent = reply.error ?? "";
    if (reply.error) return;
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob(buffers));
    link.download = reply.name;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  }
  model.on("msg:custom", receive);
  model.on("unanswered", ({ id }) => receive({ id, error: "The connection was interrupted: try again." }));

  // An error was about the settings of that moment, so it goes when one of them is changed.
  function forget({ target }) {
    if (target.closest?.(".segbf-view")?.contains(el)) problem.textContent = "";
  }
  addEventListener("input", forget, true);
  return () => removeEventListener("input", forget, true);
}

export default { render };
