// Draws the charts in sight, one at a time, and fits the tables in sight to the page's width.
const config = {
  responsive: true,
  displayModeBar: false,
  locale: "report",
  locales: { report: JSON.parse(document.getElementById("locale").textContent) },
};
// On a touch screen a drag must scroll the page, not zoom the chart.
const dragmode = matchMedia("(pointer: coarse)").matches ? false : "zoom";

function shown(selector) {
  const all = [...document.querySelectorAll(selector)];
  return all.filter((each) => !each.closest("[hidden], details:not([open])"));
}

async function draw(chart) {
  const { data, layout } = JSON.parse(chart.nextElementSibling.textContent);
  await Plotly.newPlot(chart, data, { ...layout, dragmode }, config);
  // A bar or marker may lead to its rows.
  const pointer = (cursor) => (chart.querySelector(".nsewdrag").style.cursor = cursor);
  chart.on("plotly_click", ({ points }) => points[0].customdata && (location.hash = points[0].customdata));
  chart.on("plotly_hover", ({ points }) => pointer(points[0].customdata ? "pointer" : ""));
  chart.on("plotly_unhover", () => pointer(""));
}

// A table that is too wide shows each row as a list of its cells, under their headers.
function fitTables() {
  for (const box of shown(".scroll")) {
    box.classList.remove("stacked");
    if (box.scrollWidth <= box.clientWidth) continue;
    const headers = [...box.querySelectorAll("th")].map((header) => header.textContent);
    for (const cell of box.querySelectorAll("td")) cell.dataset.header = headers[cell.cellIndex];
    box.classList.add("stacked");
  }
}

let drawing = Promise.resolve();
let waiting = 0;

function drawShown() {
  fitTables();
  waiting += 1;
  document.body.dataset.drawn = "no";
  drawing = drawing.then(async () => {
    for (const chart of shown(".chart")) {
      if (chart.data) Plotly.Plots.resize(chart);
      else await draw(chart).catch(reportError);
      await new Promise((resume) => setTimeout(resume));
    }
    waiting -= 1;
    document.body.dataset.drawn = waiting ? "no" : "yes";
  });
}

for (const choice of document.querySelectorAll(".choice")) {
  const select = choice.querySelector("select");
  select.addEventListener("change", () => {
    choice.querySelectorAll(":scope > .blocks").forEach((panel, index) => {
      panel.hidden = index !== select.selectedIndex;
    });
    drawShown();
  });
}
addEventListener("shown", drawShown);
addEventListener("resize", fitTables);
drawShown();
