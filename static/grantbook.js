// Conveniences only: every page works without this file.
"use strict";

const on = (type, handler) => document.addEventListener(type, handler);
const all = (root, selector) => [...root.querySelectorAll(selector)];
// Keeps a right-to-left name from reordering its neighbours, as text/names.py does.
const isolated = (name) => (/[\u0590-\u08ff\ufb1d-\ufefc]/.test(name) ? `\u2068${name}\u2069` : name);
const guardedForm = () => document.querySelector("form[data-guarded]");

function messageWithButton(element, text, label, action) {
  const button = Object.assign(document.createElement("button"), { type: "button", className: "small", textContent: label });
  button.addEventListener("click", action);
  element.replaceChildren(text, button);
}

// A swap that fails says so, and offers to try again.
const trouble = document.getElementById("trouble");
let failedAttempt = null;

function showTrouble(event, text) {
  const { elt, requestConfig } = event.detail;
  failedAttempt = elt;
  messageWithButton(trouble, text, "Try again", () => {
    trouble.hidden = true;
    htmx.trigger(elt, elt.matches("[data-redraws]") ? "redraw" : requestConfig?.triggeringEvent?.type ?? "input");
  });
  trouble.hidden = false;
}

on("htmx:responseError", (event) => {
  const { xhr } = event.detail;
  const isSentence = xhr.getResponseHeader("Content-Type")?.startsWith("text/plain");
  showTrouble(event, isSentence ? xhr.responseText : `The server answered with error ${xhr.status}, so the page was not updated.`);
});
for (const type of ["htmx:sendError", "htmx:timeout"]) {
  on(type, (event) => showTrouble(event, "The server cannot be reached, so the page was not updated. What you typed is still here."));
}
on("htmx:afterRequest", (event) => {
  if (event.detail.successful && event.detail.elt === failedAttempt) trouble.hidden = true;
});

// A redraw answers the form as it was sent. If it has been edited since, ask again instead.
let edits = 0;
const editsWhenSent = new WeakMap();
on("htmx:beforeSend", (event) => editsWhenSent.set(event.detail.xhr, edits));
on("htmx:beforeSwap", (event) => {
  const sender = event.detail.requestConfig.elt;
  if (event.detail.shouldSwap && sender.matches("[data-redraws]") && editsWhenSent.get(event.detail.xhr) !== edits) {
    event.detail.shouldSwap = false;
    setTimeout(() => htmx.trigger(sender, "redraw"));
  }
});

// Narrowing a long chooser replaces its options, but not what was chosen.
let keptChoice = null;
const narrowedSelect = (event) => event.detail.requestConfig.elt.closest(".chooser")?.querySelector("select");
on("htmx:beforeSwap", (event) => { keptChoice = narrowedSelect(event)?.selectedOptions[0]; });
on("htmx:afterSwap", (event) => {
  const select = narrowedSelect(event);
  if (!select || !keptChoice) return;
  if (![...select.options].some((option) => option.value === keptChoice.value)) select.prepend(keptChoice);
  select.value = keptChoice.value;
});

// Empty filters stay out of the address.
on("htmx:configRequest", (event) => {
  if (!event.detail.elt.matches(".filters")) return;
  const { formData } = event.detail;
  for (const [name, value] of [...formData]) if (value === "") formData.delete(name);
});

// Unsaved edits: ask before leaving, and keep them through an expired session.
let isLeaving = false;
const username = document.querySelector(".self a")?.textContent;
const stashKey = `grantbook:${username}:${location.pathname}${location.search}`;

on("input", (event) => {
  edits += 1;
  const form = event.target.closest("form[data-guarded]");
  if (form && !event.target.matches("[data-narrows]")) form.dataset.guarded = "edited";
});
on("submit", (event) => { isLeaving = event.target.matches("[data-guarded]"); });
addEventListener("pageshow", () => { isLeaving = false; });
addEventListener("beforeunload", (event) => {
  if (!isLeaving && guardedForm()?.dataset.guarded === "edited") event.preventDefault();
});

function stashEdits() {
  const form = guardedForm();
  if (form?.dataset.guarded !== "edited") return;
  const secret = new Set(["csrf_token", "agreed", ...all(form, "[type=password]").map((input) => input.name)]);
  sessionStorage.setItem(stashKey, JSON.stringify([...new FormData(form)].filter(([name]) => !secret.has(name))));
}

on("htmx:beforeOnLoad", (event) => {
  if (!event.detail.xhr.getResponseHeader("HX-Redirect")) return;
  stashEdits();
  isLeaving = true;
});
on("submit", (event) => { if (event.target.matches("[data-guarded]")) stashEdits(); });

function offerStashedEdits() {
  const form = guardedForm();
  const stashed = sessionStorage.getItem(stashKey);
  const isLoginPage = document.querySelector("main.slim");
  if (isLoginPage) sessionStorage.setItem("grantbook:interrupted", "1");
  if (isLoginPage) return;
  const wasInterrupted = sessionStorage.getItem("grantbook:interrupted");
  for (const key of Object.keys(sessionStorage)) if (key.startsWith("grantbook:")) sessionStorage.removeItem(key);
  if (!form || !stashed || !wasInterrupted) return;
  const note = Object.assign(document.createElement("p"), { className: "note warning" });
  messageWithButton(note, "You had unsaved edits here when your session ended.", "Restore them", () => {
    const pairs = [...JSON.parse(stashed), ["csrf_token", form.elements.csrf_token.value], ["redraw", "1"]];
    const replay = Object.assign(document.createElement("form"), { method: "post", action: form.action, hidden: true });
    for (const [name, value] of pairs) replay.append(Object.assign(document.createElement("input"), { type: "hidden", name, value }));
    isLeaving = true;
    document.body.appendChild(replay).submit();
  });
  form.before(note);
}

// Ticking a box ticks what it needs; clearing one clears what needs it.
function setTick(box, checked) {
  const scope = box.closest("tr, .ticks");
  box.checked = checked;
  if (!scope) return;
  for (const other of all(scope, "input[type=checkbox]")) {
    if (other.dataset.follows === box.value) other.checked = checked;
    else if (checked ? box.dataset.needs === other.value : other.dataset.needs === box.value) setTick(other, checked);
  }
}

function toggleBoxes(button) {
  const cell = button.closest("th");
  const cells = button.dataset.toggles === "row"
    ? [cell.parentElement]
    : all(cell.closest("table"), "tbody tr").map((row) => row.cells[cell.cellIndex]);
  const boxes = cells.flatMap((each) => all(each, "input:enabled"));
  const checked = !boxes.every((box) => box.checked);
  for (const box of boxes) setTick(box, checked);
  boxes[0]?.dispatchEvent(new Event("input", { bubbles: true }));
}

on("input", ({ target }) => {
  if (target.type === "checkbox") setTick(target, target.checked);
  // A number and "Unlimited" exclude each other, and the later one wins.
  const line = target.closest(".ticks");
  const unlimited = line?.querySelector("[value=unlimited][type=checkbox]");
  if (unlimited && target.type === "text") unlimited.checked = false;
  if (target === unlimited && unlimited.checked) line.querySelector("[type=text]").value = "";
});

// What is chosen in a picker may be scrolled out of sight, so a line above it tells.
on("input", ({ target }) => {
  const options = target.closest(".picker")?.parentElement;
  if (!options) return;
  const names = all(options, ".picker :checked").map((box) => isolated(box.parentElement.textContent.trim()));
  const more = names.slice(8).length;
  const words = [names.slice(0, 8).join(", "), more && `${more} more`].filter(Boolean).join(" and ");
  options.querySelector("[data-chosen]").textContent = `Chosen: ${words || "none"}`;
});

// A new thing's internal name follows its name until it is edited.
for (const key of all(document, "[data-suggest-from]").filter((input) => !input.value)) {
  const name = key.form.elements[key.dataset.suggestFrom].id;
  let suggested = "";
  on("input", ({ target }) => {
    const current = document.getElementById(key.id);
    if (target.id !== name || current.value !== suggested) return;
    const plain = target.value.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
    current.value = suggested = plain.replace(/[^\p{L}\p{N}]+/gu, "_").replace(/^_|_$/g, "");
  });
}

on("click", ({ target }) => {
  for (const menu of all(document, ".menu[open]")) if (!menu.contains(target)) menu.open = false;
  const toggle = target.closest("[data-toggles]");
  if (toggle) toggleBoxes(toggle);
  const isOnPlainCell = !target.closest("a, button, input") && !getSelection().toString();
  if (isOnPlainCell) target.closest("tr")?.querySelector(".row-link")?.click();
});

on("keydown", (event) => {
  if (event.key === "Enter" && event.target.matches("input[data-narrows]")) event.preventDefault();
  const menu = event.key === "Escape" && document.querySelector(".menu[open]");
  if (menu) {
    menu.open = false;
    menu.querySelector("summary").focus();
  }
});

function focusLinkedRow() {
  const row = location.hash.startsWith("#row-") && document.getElementById(location.hash.slice(1));
  if (row) row.querySelector("input:not([type=hidden]), select, textarea")?.focus({ preventScroll: true });
}

addEventListener("hashchange", focusLinkedRow);
// The browser's own jump to the row clears the focus, and may come after this script.
addEventListener("load", () => requestAnimationFrame(() => {
  if (document.activeElement === document.body) focusLinkedRow();
}));
document.querySelector("[data-focus]")?.focus();
offerStashedEdits();
