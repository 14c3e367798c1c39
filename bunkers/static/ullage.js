// Conveniences only: every page works without them.

// A form that failed opens, and its first error takes the focus.
const failed = document.querySelector("form[method=post] :is([aria-invalid=true], .note[role=alert]:not([hidden]))");
if (failed) {
  for (let part = failed; (part = part.parentElement.closest("details")); ) part.open = true;
  failed.focus();
}

// A table that is wider than the screen can be scrolled by keyboard.
for (const area of document.querySelectorAll(".scroll, pre")) {
  if (area.scrollWidth > area.clientWidth) area.tabIndex = 0;
}

// A link to a folded form unfolds it.
function unfold() {
  const target = document.getElementById(location.hash.slice(1));
  for (let part = target?.closest("details"); part; part = part.parentElement.closest("details")) part.open = true;
  target?.querySelector("input:not([type=hidden]), select, textarea")?.focus();
}
addEventListener("hashchange", unfold);
if (location.hash && !failed) unfold();

const current = document.querySelector(".menu [aria-current]");
if (current) current.closest(".menu").scrollLeft = current.offsetLeft - 60;

document.addEventListener("click", (event) => {
  if (event.target.closest("[data-print]")) print();
  if (location.hash && event.target.closest("a")?.getAttribute("href") === location.hash) unfold();
});

// A request made in the background that fails must not look as if it were still under way.
for (const failure of ["htmx:sendError", "htmx:responseError"]) {
  document.addEventListener(failure, (event) => {
    const note = event.target.querySelector("[data-on-failure]");
    if (!note) return;
    note.hidden = false;
    event.detail.target.replaceChildren();
    // A browser will not send a file that has changed on disk until it is chosen again.
    for (const file of event.target.querySelectorAll("[type=file]")) file.value = "";
  });
}
document.addEventListener("htmx:beforeRequest", (event) => {
  event.target.querySelector("[data-on-failure]")?.setAttribute("hidden", "");
});
