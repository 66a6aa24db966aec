// Watches a kernel for all its views, and says once when it has gone or does not answer.
// This goes after reconnect.js, and before the scripts that use it.

const UNDER_VOILA = "voila" in document.body.dataset;
const SILENCE = 20_000; // milliseconds without an answer before the page says so
const ENDED = ["dead", "restarting", "autorestarting", "terminating"];
const NOTICES = {
  lost: "Python has stopped, after a long pause or for lack of memory.",
  away: "The server does not answer. If it was stopped, start it again.",
  silent: "Python is not answering. It may only be busy.",
};
const IN_A_NOTEBOOK = {
  lost: "To go on, choose Run ▸ Run All Cells.",
  away: "Then reload the page, and choose Run ▸ Run All Cells.",
  silent: "Wait, or choose Kernel ▸ Restart Kernel and Run All Cells.",
};

function askServer(kernel, path) {
  const { baseUrl, token } = kernel.serverSettings;
  // A hub gives Voila's page no token. It accepts the login cookie only together with this one.
  const xsrf = document.cookie.match(/(?:^|; )_xsrf=([^;]+)/)?.[1];
  // Asking must not count as use, or a hub would keep an abandoned server for ever.
  return fetch(`${baseUrl}${path}?no_track_activity=1`, {
    cache: "no-store",
    redirect: "manual", // a hub redirects to its login page, which is no answer from this server
    headers: { ...(token && { Authorization: `token ${token}` }), ...(xsrf && { "X-XSRFToken": xsrf }) },
  }).catch(() => null);
}

// `trouble` is "" or a key of NOTICES. Each change to it or to `unanswered` is a "change" event.
// `unanswered` holds the messages that the kernel has yet to act on, by ID and oldest first.
function startWatch(manager) {
  const { kernel } = manager;
  const watch = Object.assign(new EventTarget(), { trouble: "", unanswered: new Map(), pictures: [] });
  const notice = Object.assign(document.createElement("div"), { className: "segbf-banner" });
  notice.setAttribute("role", "alert");
  const announce = () => watch.dispatchEvent(new Event("change"));
  const repair = repairer(manager, watch, announce);
  let heard = Date.now();
  let connected = Date.now();

  // A reload keeps the settings only if the server still runs, and the login is still valid.
  async function resume() {
    const gone = watch.relaunch && !(await askServer(kernel, "api/status"))?.ok;
    if (gone) location.assign(watch.relaunch());
    else location.reload();
  }

  function report(trouble) {
    if (watch.trouble === trouble || watch.trouble === "lost") return;
    watch.trouble = trouble;
    announce();
    if (!trouble) return notice.remove();
    const advice = UNDER_VOILA ? "Resume brings back your settings." : IN_A_NOTEBOOK[trouble];
    notice.replaceChildren(`${NOTICES[trouble]} ${advice}`);
    const button = notice.appendChild(document.createElement("button"));
    button.className = "jupyter-button widget-button segbf-button mod-primary";
    button.textContent = UNDER_VOILA ? "Resume" : "Close";
    button.onclick = UNDER_VOILA ? resume : watch.dismiss;
    (UNDER_VOILA ? document.body : watch.panel)?.append(notice);
    if (trouble === "lost") stop();
  }

  async function check() {
    if ((await askServer(kernel, `api/kernels/${kernel.id}`))?.status === 404) report("lost");
  }

  function tick() {
    const now = Date.now();
    if (kernel.connectionStatus === "connected") connected = now;
    const away = now - connected > 3000;
    const waited = watch.unanswered.size ? now - heard : 0;
    if (waited > 1500 || (away && kernel.connectionStatus === "connecting")) check();
    report(away ? "away" : waited > SILENCE ? "silent" : "");
  }

  function noteQuestion(_, { direction, msg: { header, content } }) {
    if (direction !== "send" || header.msg_type !== "comm_msg" || !manager.has_model(content.comm_id)) return;
    if (!watch.unanswered.size) heard = Date.now();
    watch.unanswered.set(header.msg_id, content);
    repair.noteSent(content);
    announce();
  }

  function noteAnswer(_, { header, content, parent_header }) {
    heard = Date.now();
    if (header.msg_type === "shutdown_reply") report("lost");
    if (content.execution_state !== "idle" || !watch.unanswered.has(parent_header.msg_id)) return;
    repair.noteAnswered(parent_header.msg_id);
    watch.unanswered.delete(parent_header.msg_id);
    announce();
  }

  const signals = [
    [kernel.anyMessage, noteQuestion],
    [kernel.iopubMessage, noteAnswer],
    [kernel.statusChanged, () => ENDED.includes(kernel.status) && report("lost")],
    [kernel.connectionStatusChanged, check],
    [kernel.connectionStatusChanged, repair.noteConnection],
    [manager.restored, repair.noteRestored],
    [manager.restored, repair.noteLoaded],
    [kernel.disposed, () => report("lost")],
  ];
  const timer = setInterval(tick, 2000);
  for (const [signal, slot] of signals) signal.connect(slot);
  document.addEventListener("visibilitychange", check);
  function stop() {
    clearInterval(timer);
    for (const [signal, slot] of signals) signal.disconnect(slot);
    document.removeEventListener("visibilitychange", check);
  }
  watch.noteWidget = () => queueMicrotask(repair.noteLoaded); // by then a picture has added itself
  watch.dismiss = () => notice.remove();
  return watch;
}

// For a new widget, whose kernel is therefore alive. Null where the host hides its kernel.
function watchKernel({ widget_manager: manager }) {
  if (!manager?.kernel) return null;
  const watches = (globalThis[Symbol.for("segbf.watches")] ??= new WeakMap());
  const old = watches.get(manager);
  if (!old || old.trouble === "lost") {
    old?.dismiss();
    watches.set(manager, startWatch(manager));
  }
  watches.get(manager).noteWidget?.(); // a watch from an earlier release has none
  return watches.get(manager);
}
