function render({ model, el }) {
  // A widget can be on the page twice. Only the copy that was clicked saves the file.
  const id = Math.random();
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
    model.send({ id });
  };
  model.on("msg:custom", (reply, buffers) => {
    if (reply.id !== id) return;
    show();
    problem.textContent = reply.error ?? "";
    if (reply.error) return;
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob(buffers));
    link.download = reply.name;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  });
}

export default { render };
