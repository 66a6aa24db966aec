// The script of an exported lesson. It is placed after player.js, which defines createPlayer.

// Put a hint above anything that is too wide for the screen, and let the keyboard scroll it.
for (const box of document.querySelectorAll("pre, table, .display, .output")) {
  const hint = document.createElement("span");
  Object.assign(hint, { className: "scroll-hint", textContent: "Scroll sideways for more →" });
  new ResizeObserver(() => {
    if (box.scrollWidth > box.clientWidth + 1) {
      box.before(hint);
      box.tabIndex = 0;
    } else if (hint.isConnected) {
      hint.remove();
      box.removeAttribute("tabindex");
    }
  }).observe(box);
}

// Give each exported widget its slider, and one player that plays the clips of the current step.
for (const figure of document.querySelectorAll(".still")) {
  const steps = [...figure.querySelectorAll(".step")];
  const slider = figure.querySelector(".stepper input");
  const sounds = {};
  for (const audio of figure.querySelectorAll("[data-sound] audio")) {
    sounds[audio.parentNode.dataset.sound] = audio.src;
  }
  const clips = steps.map((step) =>
    [...step.querySelectorAll("[data-sound]")].map((clip) => {
      clip.remove();
      return { name: clip.dataset.take, url: sounds[clip.dataset.sound] };
    }),
  );

  let chosen;
  let player;
  if (clips.flat().length) {
    const box = document.createElement("div");
    figure.querySelector(".steps").after(box);
    player = createPlayer(box, { onSelect: (name) => (chosen = name) });
  }

  const show = (index) => {
    steps.forEach((step, other) => step.classList.toggle("shown", other === index));
    const { label, selected } = steps[index].dataset;
    const kept = clips[index].some((clip) => clip.name === chosen);
    player?.setTakes(clips[index], kept ? chosen : selected);
    if (!slider) return;
    figure.querySelector(".stepper output").textContent = label;
    slider.setAttribute("aria-valuetext", label);
  };
  show(slider?.valueAsNumber ?? 0);
  if (slider) Object.assign(slider, { disabled: false, oninput: () => show(slider.valueAsNumber) });
}
