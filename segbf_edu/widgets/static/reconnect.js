// Brings the page and the kernel back into step after messages between them were lost.
//
// 1. On reconnecting, Jupyter's widget manager fetches the widgets that it has missed.
// 2. The page repeats the user's last moves. Clicks are not repeated, as they may have arrived.
// 3. The kernel sends the state of every widget. The manager's copy may be older than a picture
//    that was being drawn, and it gives up on a kernel that is busy for 4 s.
// 4. Each widget gets an "unanswered" event for each request that it sent in the meantime, so that
//    it can stop waiting for a reply that has not come.
//
// A page that has just loaded needs step 3 too. The manager asks once for the state of all widgets,
// and drops every update until it has built them. A view that is computing sends some in that time.

// A new value, or a move `to` a place, does the same however often it arrives.
const repeatable = ({ data }) => data.method === "update" || "to" in Object(data.content);
const setsValues = ({ data }) => data.method === "update" && !data.buffer_paths?.length;
const fromUser = ({ data }) => !["resend", "working"].some((key) => key in Object(data.content));

function repairer(manager, watch, announce) {
  let doubtful = null; // during a repair: the messages that may have been lost, oldest first
  let closing = null; // the request of step 3, and the messages that were sent before it
  let repeating = false;
  // Under Voila the first widgets always come with the page, even if their scripts run later.
  let loading = UNDER_VOILA || !manager.restoredStatus;

  const begin = () => (doubtful ??= [...watch.unanswered.values()]);
  const modelOf = async ({ comm_id }) => manager.has_model(comm_id) && manager.get_model(comm_id);

  async function catchUp() {
    const picture = watch.pictures.findLast((model) => model.set({}).comm);
    if (!doubtful || !picture) return;
    const ids = Object.keys(manager._models);
    const models = new Map();
    for (const { comm_id } of doubtful) models.set(comm_id, await modelOf({ comm_id }));
    if (!doubtful) return;

    // A move from before a click stays as it is: the click may have been on Reset.
    const input = doubtful.filter(fromUser);
    repeating = true;
    for (const { comm_id, data } of input.slice(input.findLastIndex((sent) => !repeatable(sent)) + 1)) {
      models.get(comm_id)?.comm?.send(data, {});
    }
    // A model holds back new values until its last one has been answered, which may be never.
    for (const model of models.values()) {
      if (!model?._pending_msgs) continue;
      model._pending_msgs = 1;
      model._handle_status({ content: { execution_state: "idle" } });
    }
    picture.send({ resend: ids });
    repeating = false;
    closing = { ids: [...watch.unanswered.keys()], count: doubtful.length };
  }

  function finish() {
    const requests = doubtful.slice(0, closing.count).filter(({ data }) => data.method === "custom");
    // Step 3 has overwritten the values that the page set after asking for it.
    for (const { comm_id, data } of doubtful.slice(closing.count).filter(setsValues)) {
      modelOf({ comm_id }).then((model) => model && model._handle_comm_msg({ content: { data } }));
    }
    for (const id of closing.ids) watch.unanswered.delete(id);
    doubtful = closing = null;
    announce();
    for (const request of requests) {
      modelOf(request).then((model) => model && model.trigger("unanswered", request.data.content));
    }
  }

  return {
    noteSent: (message) => repeating || doubtful?.push(message),
    noteAnswered(id) {
      if (id === closing?.ids.at(-1)) return finish();
      // The kernel answers in order, so an older message that still waits has been lost.
      if (doubtful || id === watch.unanswered.keys().next().value) return;
      begin();
      catchUp();
    },
    noteConnection(_, status) {
      if (status === "connected") return;
      begin();
      closing = null;
      manager._kernelRestoreInProgress = false; // or step 1, if it was cut off, would never run again
    },
    noteRestored: catchUp,
    noteLoaded() {
      if (!loading || !manager.restoredStatus || !watch.pictures.length) return;
      loading = false;
      doubtful ??= []; // nothing that the page sent has been lost
      catchUp();
    },
  };
}
