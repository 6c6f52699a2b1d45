// Filters a list of rows, and keeps the choice in the address so that it can be shared.
for (const list of document.querySelectorAll(".row-list")) {
  const ROWS_AT_A_TIME = 50;
  const { texts, rows, weights, sentence, filters } = JSON.parse(list.querySelector("script").textContent);
  const [body, more] = [list.querySelector("tbody"), list.querySelector("button")];
  const selects = [...list.querySelectorAll("select")];
  const headers = [...list.querySelectorAll("th")];
  let chosen = [];

  function showMore() {
    for (const index of chosen.slice(body.rows.length, body.rows.length + ROWS_AT_A_TIME)) {
      const row = body.insertRow();
      rows[index].forEach((text, column) => {
        Object.assign(row.insertCell(), { textContent: texts[text], className: headers[column].className });
      });
    }
    more.hidden = body.rows.length === chosen.length;
    dispatchEvent(new Event("shown"));
  }

  list.choose = (query) => {
    chosen = [...rows.keys()];
    for (const select of selects) {
      const [options, optionOfRow] = filters[select.name];
      const value = query.get(select.name) ?? "";
      const option = options.findIndex(([each]) => each === value);
      // A group with no failures is not on offer, but a link may still ask for it.
      if (value && option < 0) select.add(new Option(value, value));
      select.value = value;
      if (value) chosen = chosen.filter((index) => optionOfRow[index] === option);
      select.parentElement.hidden = options.length < 2 && !value;
    }
    const counts = { rows: chosen.length, total: chosen.reduce((sum, index) => sum + weights[index], 0) };
    list.querySelector(".count").textContent = sentence.replace(/{(\w+)}/g, (_, name) =>
      counts[name].toLocaleString(document.documentElement.lang),
    );
    body.replaceChildren();
    showMore();
  };

  for (const select of selects) {
    for (const [value, text] of filters[select.name][0]) select.add(new Option(text, value));
    select.addEventListener("change", () => {
      const query = new URLSearchParams(selects.filter((s) => s.value).map((s) => [s.name, s.value]));
      history.replaceState(null, "", `#${list.closest("details").id}?${query}`);
      list.choose(query);
    });
  }
  more.addEventListener("click", showMore);
  list.choose(new URLSearchParams());
}
