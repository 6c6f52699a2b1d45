// Shows one view at a time. The address names a view, or a section of one, which is then unfolded.
function showAddress(hasMoved) {
  const [anchor, query] = location.hash.slice(1).split("?");
  const target = document.getElementById(anchor);
  const view = target?.closest(".view") ?? document.querySelector(".view");
  for (const each of document.querySelectorAll(".view")) each.hidden = each !== view;
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.hash === `#${view.id}` ? "page" : null;
  }
  const section = target?.closest("details");
  if (section) {
    section.open = true;
    section.querySelector(".row-list")?.choose(new URLSearchParams(query));
  }
  if (hasMoved) (section?.querySelector("summary") ?? view).focus({ preventScroll: true });
  dispatchEvent(new Event("shown"));
  if (section) section.scrollIntoView();
  else scrollTo(0, 0);
}

// The scroll margin keeps a section's title clear of the navigation, however that wraps.
new ResizeObserver(([{ target }]) => {
  document.documentElement.style.scrollPaddingTop = `${target.offsetHeight + 8}px`;
}).observe(document.querySelector("nav"));

for (const section of document.querySelectorAll("details")) {
  section.addEventListener("toggle", () => dispatchEvent(new Event("shown")));
  section.querySelector("summary").addEventListener("click", () => {
    history.replaceState(null, "", `#${(section.open ? section.closest(".view") : section).id}`);
  });
}
// A copy of the card stands directly in the body while it is printed, which hides all else.
for (const button of document.querySelectorAll(".card button")) {
  button.addEventListener("click", () => {
    document.querySelector("body > .card")?.remove();
    document.body.append(button.closest(".card").cloneNode(true));
    print();
  });
}
addEventListener("afterprint", () => document.querySelector("body > .card")?.remove());
addEventListener("hashchange", () => showAddress(true));
showAddress(false);
