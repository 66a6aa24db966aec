const PIECE = 2 ** 19;
const size = (bytes) =>
  bytes < 2 ** 20 ? `${Math.ceil(bytes / 2 ** 10)} kB` : `${Math.ceil(bytes / 2 ** 20)} MB`;

function render({ model, el }) {
  el.classList.add("segbf-upload");
  el.innerHTML = `
    <input type="file" hidden>
    <button class="jupyter-button widget-button segbf-button"></button>
    <span role="status"></span>
    <button class="segbf-remove" title="Remove">×</button>
    <div class="segbf-problem" role="alert"></div>`;
  const [input, button, state, remove, problem] = el.children;
  input.accept = model.get("accept");
  input.multiple = model.get("multiple");
  button.textContent = model.get("label");
  input.setAttribute("aria-label", model.get("label"));
  remove.setAttribute("aria-label", `Remove: ${model.get("label")}`);

  function show() {
    const names = model.get("names");
    state.textContent = names.length > 1 ? `${names.length} files` : (names[0] ?? "none");
    state.title = names.join("\n");
    remove.hidden = !names.length;
  }
  model.on("change:names", () => {
    problem.textContent = ""; // it was about another file
    show();
  });
  show();

  // Each message waits for its reply, so that the progress shown is true.
  const replies = new Map();
  model.on("msg:custom", (reply) => replies.get(reply.id)?.(reply));
  model.on("unanswered", ({ id }) => replies.get(id)?.({ error: "The connection was interrupted: try again." }));
  async function ask(message, buffers) {
    const id = Math.random();
    const reply = await new Promise((resolve) => {
      replies.set(id, resolve);
      model.send({ ...message, id }, undefined, buffers);
    });
    replies.delete(id);
    if (reply.error) throw new Error(reply.error);
  }

  let latest = null;
  async function upload(files) {
    const total = files.reduce((sum, file) => sum + file.size, 0);
    const limit = model.get("limit");
    problem.textContent = "";
    if (total > limit) {
      problem.textContent = `That is ${size(total)}, and the limit is ${size(limit)}: choose less.`;
      return;
    }
    latest = files;
    const send = (...parts) => (latest === files ? ask(...parts) : Promise.reject());
    try {
      await send({ step: "begin" });
      let sent = 0;
      for (const file of files) {
        await send({ step: "file", name: file.name });
        for (let at = 0; at < file.size; at += PIECE) {
          state.textContent = `Uploading… ${Math.round((100 * sent) / total)}%`;
          const piece = await file.slice(at, at + PIECE).arrayBuffer();
          await send({ step: "piece" }, [piece]);
          sent += piece.byteLength;
        }
      }
      await send({ step: "end", size: total });
    } catch (error) {
      if (latest === files) problem.textContent = error.message;
    }
    if (latest === files) show();
  }

  button.onclick = () => input.click();
  remove.onclick = () => upload([]);
  input.onchange = () => {
    if (input.files.length) upload([...input.files]);
    input.value = ""; // or the same file could not be chosen again
  };
  el.ondragover = (event) => {
    event.preventDefault();
    event.stopPropagation();
  };
  el.ondrop = (event) => {
    el.ondragover(event);
    const files = [...event.dataTransfer.files];
    if (files.length) upload(input.multiple ? files : files.slice(0, 1));
  };
}

export default { render };
