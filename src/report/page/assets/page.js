// Wires the page together: tabs, search, filters, and choosing a finding, a violation or a route.
"use strict";

/** @type {Data} */
const data = JSON.parse(byId("data", HTMLScriptElement).text);
document.body.classList.add("live");

const views = all(".canvas", SVGSVGElement).map(
  (canvas, n) => new PlanView(canvas, data.stations[n], (object) => chooseObject(n, object)),
);
let view = views.at(0);
/** @type {HTMLElement | undefined} */
let chosen;
/** @type {Map<HTMLElement, Player>} */
const players = new Map();
/** The object that was clicked on the plan, while the findings are filtered by it. @type {[string, string] | undefined} */
let clicked;

/** @param {number} n */
function showStation(n) {
  view = views[n];
  views.forEach((each) => each.canvas.classList.toggle("current", each === view));
  byId("design", HTMLSelectElement).selectedIndex = n;
  view.update();
}

/** @param {string | undefined} list */
const words = (list) => (list ? list.split(" ") : []);

/** @param {Station} station @param {string} object @returns {Mark} */
function named(station, object) {
  const place = station.places[object];
  return { style: "object", object, text: place && `${place.kind} ${place.name}` };
}

/** What a finding, a condition or a route lights up. @param {DOMStringMap} item @param {Station} station */
function marksOf({ objects, path, length, flank, overlap, guards }, station) {
  const marks = words(objects).map((object) => named(station, object));
  if (path) marks.push({ style: "path", path, text: length });
  if (flank) marks.push({ style: "flank", path: flank });
  if (overlap) marks.push({ style: "overlap", path: overlap, text: "overlap" });
  for (const [object, lie] of words(guards).map((guard) => guard.split(":"))) {
    const place = station.places[object];
    marks.push({ style: "flank", object, text: `flank: ${place?.name ?? ""} ${lie}`.trim() });
    if (place?.blades?.[lie]) marks.push({ style: "blade", path: place.blades[lie] });
  }
  return marks;
}

/** @param {HTMLElement} item */
function playerOf(item) {
  if (item.dataset.trace && !players.has(item)) {
    const station = item.dataset.station ? data.stations[Number(item.dataset.station)] : undefined;
    const player = new Player(data.traces[Number(item.dataset.trace)], station, (marks) => {
      if (chosen !== item) choose(item);
      if (station) view?.show(marks);
    });
    item.firstElementChild?.after(player.element);
    players.set(item, player);
  }
  return players.get(item);
}

/** @param {HTMLElement | undefined} item */
function choose(item) {
  if (chosen) players.get(chosen)?.pause();
  chosen?.classList.remove("chosen");
  chosen = item;
  view?.show([]);
  if (!item) return;
  item.classList.add("chosen");
  const player = playerOf(item);
  if (!item.dataset.station) return;
  showStation(Number(item.dataset.station));
  if (!view) return;
  const marks = marksOf(item.dataset, view.station);
  const played = player?.marks(player.scan) ?? [];
  view.show([...marks, ...played]);
  view.focus();
  if (played.length) view.show(played);
}

/** @param {number} station @param {string} object */
function chooseObject(station, object) {
  choose(undefined);
  const mark = named(data.stations[station], object);
  view?.show([mark]);
  if (!document.getElementById("object")) return;
  clicked = [String(station), object];
  byId("object", HTMLInputElement).value = mark.text ?? "";
  filterFindings();
}

function filterFindings() {
  const [pack, severity] = ["pack", "severity"].map((id) => byId(id, HTMLSelectElement).value);
  const text = byId("object", HTMLInputElement).value.trim().toLowerCase();
  const concerns = (/** @type {DOMStringMap} */ item) =>
    clicked
      ? item.station === clicked[0] && words(item.objects).includes(clicked[1])
      : (item.names ?? "").toLowerCase().includes(text);
  let [shown, total] = [0, 0];
  for (const group of all("#findings .group", HTMLDetailsElement)) {
    const before = shown;
    for (const item of all(".item", HTMLElement, group)) {
      const passes =
        (!pack || group.dataset.pack === pack) && (!severity || item.dataset.severity === severity) && concerns(item.dataset);
      item.classList.toggle("filtered", !passes);
      [shown, total] = [shown + Number(passes), total + 1];
    }
    group.classList.toggle("filtered", shown === before);
    if (text && shown > before) group.open = true;
  }
  byId("shown", HTMLOutputElement).value = `${shown} of ${total} shown`;
}

function setUpFindingFilters() {
  for (const name of ["pack", "severity"]) {
    const select = byId(name, HTMLSelectElement);
    const values = new Set(all(`#findings [data-${name}]`, HTMLElement).map((item) => item.dataset[name] ?? ""));
    select.append(...[...values].map((value) => html("option", { value }, [value])));
    select.addEventListener("input", filterFindings);
  }
  byId("object", HTMLInputElement).addEventListener("input", () => {
    clicked = undefined;
    filterFindings();
  });
  filterFindings();
}

function setUpRouteFilters() {
  const [text, differs] = ["route-text", "route-differs"].map((id) => byId(id, HTMLInputElement));
  const filter = () => {
    const wanted = text.value.trim().toLowerCase();
    for (const row of all(".route", HTMLTableRowElement)) {
      const has = [...row.cells].some((cell) => cell.textContent?.toLowerCase().includes(wanted));
      row.classList.toggle("filtered", !has || (differs.checked && !row.classList.contains("differs")));
    }
  };
  [text, differs].forEach((input) => input.addEventListener("input", filter));
}

/** Typing shows the best match, and Enter the next. */
function setUpSearch() {
  const input = byId("search", HTMLInputElement);
  let at = 0;
  const search = () => {
    const wanted = input.value.trim().toLowerCase();
    const matches = data.stations.flatMap(({ places }, station) =>
      Object.entries(places).flatMap(([object, { kind, name, id }]) => {
        const names = [name, id, `${kind} ${name}`].map((each) => each.toLowerCase());
        const rank = names.includes(wanted) ? 0 : names[0].includes(wanted) ? 1 : 2;
        return wanted && names.some((each) => each.includes(wanted)) ? [{ station, object, rank }] : [];
      }),
    );
    const match = matches.sort((a, b) => a.rank - b.rank).at(at % matches.length);
    byId("found", HTMLOutputElement).value = match ? `${(at % matches.length) + 1} of ${matches.length}` : wanted && "not found";
    choose(undefined);
    if (!match) return;
    showStation(match.station);
    view?.show([named(data.stations[match.station], match.object)]);
    view?.focus();
  };
  input.addEventListener("input", () => {
    at = 0;
    search();
  });
  input.addEventListener("keydown", ({ key }) => {
    if (key !== "Enter") return;
    at += 1;
    search();
  });
}

function setUpPlans() {
  const select = byId("design", HTMLSelectElement);
  select.append(...data.stations.map(({ file }) => html("option", {}, [file])));
  select.hidden = views.length < 2;
  select.addEventListener("input", () => showStation(select.selectedIndex));
  byId("zoom-in", HTMLElement).addEventListener("click", () => view?.zoom(1.4));
  byId("zoom-out", HTMLElement).addEventListener("click", () => view?.zoom(1 / 1.4));
  byId("zoom-fit", HTMLElement).addEventListener("click", () => view?.showWhole());
  showStation(0);
}

/** @param {HTMLElement} main */
function setUpTabs(main) {
  const tabs = all(".tab", HTMLElement).map((section) => {
    const badge = section.dataset.badge ? [html("span", { class: "aside" }, [section.dataset.badge])] : [];
    return { section, button: html("button", { role: "tab" }, [section.firstElementChild?.textContent ?? "", ...badge]) };
  });
  const open = (/** @type {HTMLElement} */ wanted) => {
    for (const { section, button } of tabs) {
      section.classList.toggle("current", section === wanted);
      button.setAttribute("aria-selected", String(section === wanted));
    }
    main.scrollTop = 0;
  };
  tabs.forEach(({ section, button }) => button.addEventListener("click", () => open(section)));
  main.before(html("nav", { role: "tablist" }, tabs.map(({ button }) => button)));
  open((tabs.find(({ section }) => section.querySelector(".item")) ?? tabs[0]).section);
}

/** @param {HTMLElement} main */
function setUpChoosing(main) {
  main.addEventListener("click", ({ target }) => {
    const hit = target instanceof Element ? target.closest(".item > summary, .route") : null;
    const item = hit?.closest(".item, .route");
    if (!(item instanceof HTMLElement)) return;
    if (chosen instanceof HTMLDetailsElement && chosen !== item) chosen.open = false;
    // The browser opens or closes the details only after this.
    const closing = item instanceof HTMLDetailsElement ? item.open : item === chosen;
    choose(closing ? undefined : item);
    if (!closing) requestAnimationFrame(() => item.scrollIntoView({ block: item.dataset.trace ? "start" : "nearest" }));
  });
  main.addEventListener("keydown", ({ key, target }) => {
    if (key === "Enter" && target instanceof HTMLTableRowElement) target.click();
  });
}

/** Paper gets each plan whole, and everything unfolded. Of a principle's traces it gets the first. */
function setUpPrinting() {
  const sheets = html("div", { class: "sheets" });
  /** @type {HTMLDetailsElement[]} */
  let folded = [];
  window.addEventListener("beforeprint", () => {
    folded = all("details:not([open], .bulk, #principles .item ~ .item)", HTMLDetailsElement);
    folded.forEach((details) => (details.open = true));
    all(".item[open]", HTMLElement).forEach(playerOf);
    sheets.replaceChildren(...views.flatMap((each, n) => [html("h2", {}, [each.station.file]), ...each.strips(`plan-${n}`)]));
    document.getElementById("plans")?.after(sheets);
  });
  window.addEventListener("afterprint", () => {
    folded.forEach((details) => (details.open = false));
    sheets.remove();
  });
}

all("main", HTMLElement).forEach((main) => [setUpTabs, setUpChoosing].forEach((setUp) => setUp(main)));
if (views.length) [setUpPlans, setUpSearch, setUpRouteFilters].forEach((setUp) => setUp());
if (document.getElementById("object")) setUpFindingFilters();
setUpPrinting();
