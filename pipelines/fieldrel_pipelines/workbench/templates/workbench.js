// Every form works without this script. It saves a click, warns of unsaved entries, and shows a
// run's progress.
"use strict";

const entriesOf = (form) => String(new URLSearchParams(new FormData(form)));
const forms = [...document.querySelectorAll("form[method=post]")];
const asShown = new Map(forms.map((form) => [form, entriesOf(form)]));
const hasUnsaved = (sent) =>
  forms.some((form) => form !== sent && entriesOf(form) !== asShown.get(form));

// A form that was sent twice would be refused the second time, as made before its own change.
const working = document.querySelector(".working");
let isSending = false;
addEventListener("submit", (event) => {
  if (isSending || (hasUnsaved(event.target) && !confirm(working.dataset.unsaved))) {
    return event.preventDefault();
  }
  isSending = true;
  working.textContent = working.dataset.text;
});
addEventListener("beforeunload", (event) => {
  if (!isSending && hasUnsaved()) event.preventDefault();
});
addEventListener("pageshow", () => {
  isSending = false;
  working.textContent = "";
});

// A choice made with the pointer applies at once. With the keyboard, every arrow key would be a
// choice, so there it applies on Enter.
let isByKeyboard = false;
addEventListener("keydown", () => (isByKeyboard = true), true);
addEventListener("pointerdown", () => (isByKeyboard = false), true);

function send(control) {
  if (control.form.elements.focus) control.form.elements.focus.value = control.id;
  control.form.requestSubmit();
}

function sendFiles(input) {
  const bytes = [...input.files].reduce((sum, file) => sum + file.size, 0);
  input.setCustomValidity(bytes > input.dataset.largest ? input.dataset.tooLarge : "");
  if (input.files.length) send(input);
}

for (const form of document.querySelectorAll("[data-sends-at-once]")) {
  form.addEventListener("change", ({ target }) => {
    if (target.type === "file") sendFiles(target);
    else if (!isByKeyboard) send(target);
  });
  // An open list keeps the key's press to itself, and lets only its release through.
  for (const type of ["keydown", "keyup"]) {
    form.addEventListener(type, (event) => {
      const isChanged = event.target.selectedOptions?.[0].defaultSelected === false;
      if (event.key !== "Enter" || !isChanged) return;
      event.preventDefault();
      send(event.target);
    });
  }
}

const files = document.querySelector("input[type=file]");
if (files) {
  files.parentElement.classList.add("scripted");
  addEventListener("dragover", (event) => {
    event.preventDefault();
    files.form.classList.add("over");
  });
  addEventListener("dragleave", () => files.form.classList.remove("over"));
  addEventListener("drop", (event) => {
    event.preventDefault();
    files.form.classList.remove("over");
    files.files = event.dataTransfer.files;
    sendFiles(files);
  });
}

// A field that only some indicators or rules need is hidden for the others.
for (const requirement of document.querySelectorAll(".requirement")) {
  const chosen = (name) => requirement.querySelector(`.${name} select`).value.split(":")[0];
  const show = (name, isNeeded) => {
    const field = requirement.querySelector(`.${name}`);
    field.hidden = !isNeeded && !field.querySelector(".error");
  };
  const update = () => {
    show("hours", requirement.dataset.withHours.split(" ").includes(chosen("indicator")));
    show("gamma", chosen("indicator") === "life");
    show("acceptable", ["fixed", "sequential"].includes(chosen("rule")));
  };
  requirement.addEventListener("change", update);
  update();

  // The hours needed are those of the requirement as it was saved.
  for (const part of [requirement, document.getElementById("confidence")]) {
    part.addEventListener("input", () => requirement.querySelector(".length")?.classList.add("old"));
  }
}

async function followProgress(bar) {
  const answer = await fetch("/progress?step=1").catch(() => null);
  if (answer?.status !== 200) return location.replace("/progress");
  const [share, ...step] = (await answer.text()).split(" ");
  bar.value = share;
  document.getElementById("step").textContent = step.join(" ");
  setTimeout(followProgress, 400, bar);
}

const bar = document.querySelector("progress");
if (bar) followProgress(bar);
