// Conveniences only: every page works without them.

// A form that failed opens, and its first error takes the focus.
const failed = document.querySelector("form [aria-invalid=true], form .note[role=alert]");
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
});
