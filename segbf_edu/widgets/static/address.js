// The page's side of address.py. Every tab shows the one widget, so they share what is here.

// Safari allows 100 changes of address in 30 s: these two keep it to 90.
const PAUSE = 500; // milliseconds by which the address follows at the latest
const PROMPT_CHANGES = 30;
// A hub repeats a link's query in the Referer header, and proxies refuse 8 kB in one request.
const LONGEST_QUERY = 3800;
const LOG_IN_FIRST = "This link is long, so its settings arrive only for people who are already logged in:";

function add(parent, tag, properties = {}) {
  return Object.assign(parent.appendChild(document.createElement(tag)), properties);
}

// A link leaves out the query of this page, so it has no token.
function linkTo(model) {
  const config = JSON.parse(document.getElementById("jupyter-config-data")?.textContent ?? "{}");
  const base = new URL(config.baseUrl ?? "/", location.href).pathname;
  const notebook = model.widget_manager?.context?.path?.split("/").map(encodeURIComponent);
  const page = UNDER_VOILA ? location.pathname.slice(base.length) : `voila/render/${notebook?.join("/")}`;
  const path = `${page}#${model.get("text")}`;
  const through = (entrance) =>
    new URL(entrance + (entrance.includes("?") ? encodeURIComponent(path) : path), location.origin).href;
  const [link = through(base), withoutQuery] = model.get("_entrances").map(through);
  return withoutQuery && link.length > LONGEST_QUERY ? { link: withoutQuery, caution: LOG_IN_FIRST } : { link };
}

export default () => {
  const waiting = new Map();
  let watch = null;
  // Until the tabs are on the page, they would undo a change of tab.
  let markShown;
  const shown = new Promise((resolve) => (markShown = resolve));

  // Resolves once the kernel has acted on this request, and so on everything before it.
  function ask(model, request) {
    const id = String(Math.random());
    model.send({ id, ...request });
    return new Promise((resolve) => waiting.set(id, resolve));
  }

  async function open(model, text) {
    const root = document.documentElement;
    root.toggleAttribute("data-segbf-opening", true);
    await shown;
    await ask(model, { do: "open", text: text.slice(0, model.get("_limit") + 1) });
    root.toggleAttribute("data-segbf-opening", false);
  }

  function followAddress(model) {
    let timer = null;
    let recent = 0;
    function write() {
      clearTimeout(timer);
      timer = null;
      history.replaceState(history.state, "", Object.assign(new URL(location.href), { hash: model.get("text") }));
    }
    // Changing the address costs the browser as much as a picture does, so the picture goes first.
    function writeAfterPicture() {
      if (!timer || recent >= PROMPT_CHANGES) return;
      recent++;
      setTimeout(() => recent--, 30_000);
      requestAnimationFrame(() => setTimeout(write));
    }
    function read(address) {
      const text = new URL(address).hash.slice(1);
      if (text && !document.getElementById(text)) open(model, text);
    }
    model.on("change:text", () => (timer ??= setTimeout(write, PAUSE)));
    addEventListener("segbf-shown", writeAfterPicture);
    // The event comes later than the change, so `write` may already have replaced a pasted link.
    addEventListener("hashchange", ({ newURL }) => read(newURL));
    read(location.href);
    document.body.toggleAttribute("data-segbf-app", true);
  }

  // In a notebook, the settings wait in the page for the cell to be run on a new kernel.
  function outliveKernel(model) {
    const kept = (globalThis[Symbol.for("segbf.kept")] ??= new WeakMap());
    const manager = model.widget_manager;
    if (kept.get(manager)) open(model, kept.get(manager));
    kept.delete(manager);
    watch?.addEventListener("change", () => {
      if (watch.trouble === "lost") kept.set(manager, model.get("text"));
    });
  }

  function initialize({ model }) {
    watch = watchKernel(model);
    // On Binder and on a hub, a link also starts a server in place of one that has stopped.
    if (watch && model.get("_entrances").length) watch.relaunch = () => linkTo(model).link;
    model.on("unanswered", (request) => waiting.has(request.id) && model.send(request));
    model.on("change:_seen", () => {
      waiting.get(model.get("_seen"))?.();
      waiting.delete(model.get("_seen"));
    });
    (UNDER_VOILA ? followAddress : outliveKernel)(model);
  }

  function render({ model, el }) {
    el.classList.add("segbf-address");
    markShown();
    const button = add(el, "button", { className: "segbf-copy", textContent: "Copy link" });
    button.title = "A link to this tab with these settings";
    const note = add(el, "div", { className: "segbf-address-note", hidden: true });
    note.setAttribute("role", "alert");

    function say(text, link) {
      note.hidden = !text;
      note.replaceChildren();
      if (!text) return;
      add(note, "span", { textContent: text });
      if (link) add(note, "input", { value: link, readOnly: true, ariaLabel: "Link" }).select();
      add(note, "button", { className: "segbf-remove", textContent: "×", ariaLabel: "Close" }).onclick = () => {
        say("");
        ask(model, { do: "dismiss" });
      };
    }

    button.onclick = async () => {
      if (!watch?.trouble) await ask(model, { do: "copy" });
      if (!model.get("text") && !watch?.trouble) return; // the kernel says why
      const { link, caution } = linkTo(model);
      if (caution) say(caution, link);
      try {
        await navigator.clipboard.writeText(link);
        button.textContent = "Copied";
        setTimeout(() => (button.textContent = "Copy link"), 2000);
      } catch {
        say(caution ?? "Copy this link:", link);
      }
    };
    model.on("change:problem", () => say(model.get("problem")));
    say(model.get("problem"));
  }

  return { initialize, render };
};
