// The button of a folded group. views.css shows what follows it while it is open.

function render({ model, el }) {
  el.classList.add("segbf-disclosure");
  const button = el.appendChild(document.createElement("button"));
  button.onclick = () => {
    model.set("expanded", !model.get("expanded"));
    model.save_changes();
  };
  // JupyterLab would take these to edit the cell, or to scroll.
  button.onkeydown = (event) => {
    if (event.key === "Enter" || event.key === " ") event.stopPropagation();
  };

  function show() {
    button.textContent = model.get("title");
    button.setAttribute("aria-expanded", model.get("expanded"));
    el.toggleAttribute("data-unfolded", model.get("expanded"));
  }
  model.on("change", show);
  show();
}

export default { render };
