// Draws each figure.gantt from the JSON inside it, once it comes into view.
const INK = "#1b1f24", ALARM = "#d0021b", GRID = "#e3e6ea", BUSY = "#9db7cf", FAINT = "33";
const MAX_LABELS = 500, MAX_BARS = 1500, MAX_COLOURED = 20000;
const [START, END, JOB, MACHINE, STEP] = [0, 1, 2, 3, 4];

// Plotly reads its texts as HTML.
const escaped = text => String(text).replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");
const short = (text, most) => text.length > most ? text.slice(0, most - 1) + "\u2026" : text;
const folded = text => text.match(/.{1,56}(\s|$)|.{1,56}/g).map(escaped).join("<br>");
const rounded = number => +number.toFixed(6);

// Plotly's dates have no zone, so all are worked out as if in UTC.
function clockOf(data) {
  if (!data.clock) return {type: "linear", perUnit: 1, x: time => time, time: x => x, text: rounded};
  const zero = Date.parse(data.clock[0] + "Z"), perUnit = data.clock[1];
  const x = time => new Date(zero + time * perUnit).toISOString().slice(0, -1).replace("T", " ");
  const time = x => (Date.parse((x.length > 10 ? x.replace(" ", "T") : x + "T00:00") + "Z") - zero) / perUnit;
  const weekday = time => new Date(zero + time * perUnit).toUTCString().slice(0, 3);
  return {type: "date", perUnit, x, time, text: time => `${weekday(time)} ${x(time).slice(0, 19).replace(/:00$/, "")}`};
}

class Gantt {
  constructor(figure) {
    this.data = JSON.parse(figure.querySelector("script").textContent);
    [this.plot, this.hint] = [".plot", ".hint"].map(name => figure.querySelector(name));
    [this.rows, this.job, this.path] = ["rows", "job", "path"].map(name => figure.querySelector(`[name=${name}]`));
    this.hiding = figure.querySelector("[name=closed]");
    this.clock = clockOf(this.data);
    this.critical = new Set(this.data.critical);
    const [first, last] = this.data.horizon;
    this.whole = [first, first + ((last - first) || 1) * 1.01];
    this.data.jobs.forEach((name, job) => this.job.add(new Option(short(name, 40), job)));
    this.path.disabled = !this.critical.size;
    for (const control of [this.job, this.path, this.hiding]) control?.addEventListener("change", () => this.draw());
    this.rows.addEventListener("change", () => this.draw(true));
    this.draw(true).then(() => {
      this.plot.on("plotly_relayout", () => this.draw());
      // Plotly's own `responsive` also redraws when the width is the same, which takes the label from under the pointer.
      new ResizeObserver(() => {
        if (this.plot.clientWidth !== this.width) this.draw();
      }).observe(this.plot);
      this.plot.on("plotly_click", ({points: [{customdata: job}]}) => {
        if (job === undefined) return;
        this.job.value = this.job.value === String(job) ? "" : job;
        this.draw();
      });
      figure.dataset.ready = "";
    });
  }

  get names() { return this.by === JOB ? this.data.jobs : this.data.machines; }

  get hidden() { return this.hiding?.checked ? this.data.all_closed : []; }

  // How much of the axis a span takes.
  shown(start, end) {
    return this.hidden.reduce((left, [from, to]) => left - Math.max(0, Math.min(to, end) - Math.max(from, start)), end - start);
  }

  draw(resetRows = false) {
    this.by = this.rows.value === "job" ? JOB : MACHINE;
    this.picked = this.job.value === "" ? null : +this.job.value;
    this.width = this.plot.clientWidth;
    const shown = this.plot.layout, everyRow = [this.names.length - 0.4, -0.6];
    const times = shown ? shown.xaxis.range.map(this.clock.time) : this.whole;
    const rows = resetRows ? everyRow : shown.yaxis.range;
    const reset = {
      name: "Show all",
      icon: Plotly.Icons.home,
      click: () => Plotly.relayout(this.plot, {"xaxis.range": this.whole.map(this.clock.x), "yaxis.range": everyRow}),
    };
    const config = {
      displaylogo: false, displayModeBar: true, doubleClick: false, showTips: false,
      modeBarButtons: [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", reset]],
    };
    this.plot.ondblclick = reset.click;
    return Plotly.react(this.plot, this.traces(times, rows), this.layout(times, rows), config);
  }

  layout(times, rows) {
    const {data, clock, names, width} = this, narrow = width < 600;
    const height = Math.min(900, 120 + names.length * (names.length < 20 ? 32 : 18));
    const stride = Math.ceil(Math.abs(rows[0] - rows[1]) * 13 / (height - 110));
    const ticks = [...names.keys()].filter(row => row % stride === 0);
    const line = {color: INK, width: 1.2, dash: "dash"};
    return {
      width, height, barmode: "overlay", hovermode: "closest", dragmode: this.plot.layout?.dragmode ?? "zoom",
      margin: {l: 10, r: 10, t: 30, b: 10}, font: {family: "system-ui, sans-serif", size: 12, color: INK},
      hoverlabel: {align: "left", bgcolor: "white", font: {color: INK}},
      legend: {orientation: "h", y: 0, yref: "container", yanchor: "bottom", itemclick: false, itemdoubleclick: false},
      xaxis: {
        type: clock.type, range: times.map(clock.x), automargin: true, gridcolor: GRID, showgrid: true, zeroline: false,
        title: {text: data.clock ? "" : escaped(data.unit ? `time in ${data.unit}` : "time"), standoff: 4},
        ...(data.clock && {
          rangebreaks: this.hidden.map(span => ({bounds: span.map(clock.x)})),
          tickformatstops: [
            {dtickrange: [null, 59999], value: "%H:%M:%S\n%a %d %b"},
            {dtickrange: [60000, 86399999], value: "%H:%M\n%a %d %b"},
            {dtickrange: [86400000, null], value: "%a %d %b\n%Y"},
          ],
        }),
      },
      yaxis: {
        range: rows, automargin: true, showgrid: false, zeroline: false, tickvals: ticks,
        ticktext: ticks.map(row => escaped(short(names[row], narrow ? 10 : 28))),
      },
      shapes: data.lines.map(([name, time]) => ({
        type: "line", x0: clock.x(time), x1: clock.x(time), yref: "paper", y0: 0, y1: 1, showlegend: true,
        name: name === "now" ? name : `${name}${name.split(" ").length > 2 ? ":" : ""} ${clock.text(time)}`, line: name === "now" ? {...line, dash: "dot"} : line,
      })),
    };
  }

  // Only what is in view is drawn, which keeps a large schedule quick.
  traces([from, to], [low, high]) {
    const {data, by} = this, operations = data.operations;
    const inRows = row => row > Math.min(low, high) - 0.5 && row < Math.max(low, high) + 0.5;
    const inView = (each, row) => each[END] >= from && each[START] <= to && inRows(row);
    const visible = [...operations.keys()].filter(at => inView(operations[at], operations[at][by]));
    const isCrowded = visible.length > MAX_COLOURED, least = this.shown(from, to) / 1500;
    const marked = this.path.checked ? visible.filter(at => this.critical.has(at)) : [];
    const faulty = visible.filter(at => at in data.faults);
    const single = isCrowded ? visible.filter(at => operations[at][JOB] === this.picked || at in data.faults) : visible;
    const onMachines = spans => by === MACHINE ? spans.filter(span => inView(span, span[2])) : [];
    const outlined = list => list.map(at => [operations[at][START], operations[at][END], operations[at][by]]);
    this.hint.textContent = (isCrowded ? "Grey is busy time; zoom in to see each operation. " : "")
      + "Drag to zoom, and double-click to see all. Click a bar to follow its job.";
    return [
      this.boxes(isCrowded ? this.busy(visible, least) : [], 0.36, {fillcolor: BUSY, showlegend: false}),
      ...(single.length > MAX_BARS ? this.crowd(single) : [this.bars(single, least)]),
      this.boxes(onMachines(data.setups), 0.18, {name: "setup", fillcolor: "#6b6b6b"}),
      this.boxes(onMachines(data.blocked), 0.1, {name: "blocked", fillcolor: "#7b3294"}),
      this.boxes(onMachines(data.closed), 0.5, {name: "closed", fillcolor: "rgba(205,205,205,0.55)"}),
      this.boxes(onMachines(data.down), 0.5, {name: "downtime", fillpattern: {shape: "/", size: 7, fgcolor: "#b36b00", bgcolor: "rgba(230,159,0,0.2)"}}),
      this.boxes(outlined(marked), 0.36, {name: "critical path", line: {color: INK, width: visible.length > MAX_BARS ? 0.8 : 1.8}}),
      this.boxes(outlined(faulty), 0.4, {name: "violation", fillcolor: "rgba(208,2,27,0.25)", line: {color: ALARM, width: 2.5}}),
      this.route(),
      ...this.dueDates(),
    ].filter(trace => trace.x.length);
  }

  bars(list, least) {
    const {data, clock, by} = this, operations = list.map(at => data.operations[at]);
    const labels = each => by === JOB
      ? [data.machines[each[MACHINE]]] : [`${data.labels[each[JOB]]}.${each[STEP]}`, data.labels[each[JOB]]];
    const pixelsPerUnit = (this.width - 80) / (1500 * least);
    const fitting = each => escaped(labels(each).find(text => 6.3 * text.length + 2 < this.shown(each[START], each[END]) * pixelsPerUnit) ?? "");
    return {
      type: "bar", orientation: "h", width: 0.72, showlegend: false, hoverinfo: "text",
      y: operations.map(each => each[by]),
      base: operations.map(each => clock.x(each[START])),
      x: operations.map(each => (each[END] - each[START] || 3 * least) * clock.perUnit),
      customdata: operations.map(each => each[JOB]),
      hovertext: list.map(at => this.details(at)),
      marker: {
        color: operations.map(each => this.colourOf(each)),
        line: {color: "white", width: 0.6},
      },
      ...(list.length > MAX_LABELS ? {textposition: "none"} : {
        text: operations.map(fitting), textposition: "inside", insidetextanchor: "middle", textangle: 0,
        constraintext: "none", textfont: {size: 10.5, color: INK},
      }),
    };
  }

  // An element for each bar would be slow here. So there is one shape per colour, and an unseen line for the pointer.
  crowd(list) {
    const {data, clock, by} = this, operations = list.map(at => data.operations[at]), spans = {};
    for (const each of operations) (spans[this.colourOf(each)] ??= []).push([each[START], each[END], each[by]]);
    return [...Object.entries(spans).map(([fillcolor, own]) => this.boxes(own, 0.36, {fillcolor, showlegend: false})), {
      type: "scatter", mode: "none", hoverinfo: "text", showlegend: false,
      x: operations.map(each => clock.x((each[START] + each[END]) / 2)), y: operations.map(each => each[by]),
      customdata: operations.map(each => each[JOB]), hovertext: list.map(at => this.details(at)),
    }];
  }

  colourOf(operation) {
    const isFaded = this.picked !== null && this.picked !== operation[JOB];
    return this.data.colours[operation[JOB]] + (isFaded ? FAINT : "");
  }

  details(at) {
    const {data, clock} = this, [start, end, job, machine, step] = data.operations[at];
    const unit = data.unit && " " + escaped(data.unit);
    const length = data.at_work ? `${rounded(data.at_work[at])}${unit} at work` : `${rounded(end - start)}${unit}`;
    return [
      `<b>${escaped(short(data.jobs[job], 60))}</b>, step ${escaped(short(String(step), 40))}`,
      `on ${escaped(short(data.machines[machine], 60))}`,
      `${clock.text(start)} to ${clock.text(end)} (${length})`,
      ...(this.critical.has(at) ? ["on the critical path"] : []),
      ...(at in data.faults ? [folded(data.faults[at])] : []),
    ].join("<br>");
  }

  // Any number of [start, end, row] as one outline.
  boxes(spans, half, style) {
    const x = this.clock.x;
    return {
      type: "scatter", mode: style.line ? "lines" : "none", fill: "toself", fillcolor: "rgba(0,0,0,0)",
      hoverinfo: "skip", showlegend: true,
      x: spans.flatMap(([start, end]) => [x(start), x(start), x(end), x(end), x(start), null]),
      y: spans.flatMap(([, , row]) => [row - half, row + half, row + half, row - half, row - half, null]),
      ...style,
    };
  }

  // Operations with no visible gap between them are joined.
  busy(list, least) {
    const spans = list.map(at => this.data.operations[at]).map(each => [each[START], each[END], each[this.by]]);
    const joined = [];
    for (const span of spans.sort((one, other) => one[2] - other[2] || one[0] - other[0])) {
      const last = joined.at(-1);
      if (last && last[2] === span[2] && span[0] - last[1] < least) last[1] = Math.max(last[1], span[1]);
      else joined.push(span);
    }
    return joined;
  }

  route() {
    const {data, clock, by, picked} = this;
    const own = data.operations.filter(each => each[JOB] === picked).sort((one, other) => one[START] - other[START]);
    const links = by === JOB ? [] : own.slice(1).map((each, at) => [own[at], each]);
    return {
      type: "scatter", mode: "lines", hoverinfo: "skip", showlegend: false, line: {color: "#0072b2", width: 1.5},
      x: links.flatMap(([early, late]) => [clock.x(early[END]), clock.x(late[START]), null]),
      y: links.flatMap(([early, late]) => [early[MACHINE], late[MACHINE], null]),
    };
  }

  dueDates() {
    const {data, clock, by, picked} = this;
    const dates = data.due.filter(each => picked === null || each[JOB] === picked);
    const late = dates.filter(([due, end]) => end > due);
    const named = escaped(short(late.map(each => data.jobs[each[JOB]]).join(", "), this.width < 600 ? 20 : 70));
    return [{
      type: "scatter", mode: "lines", name: `late (${late.length}): ${named}`, hoverinfo: "skip", line: {color: ALARM, width: 2},
      x: late.flatMap(([due, end]) => [clock.x(due), clock.x(end), null]),
      y: late.flatMap(each => [each[by] - 0.44, each[by] - 0.44, null]),
    }, {
      type: "scatter", mode: "markers", name: "due", hoverinfo: "text", showlegend: true,
      x: dates.map(([due]) => clock.x(due)), y: dates.map(each => each[by] - 0.44), customdata: dates.map(each => each[JOB]),
      hovertext: dates.map(([due, end, job]) => `<b>${escaped(short(data.jobs[job], 60))}</b><br>due ${clock.text(due)}<br>ends ${clock.text(end)}`),
      marker: {symbol: "triangle-down", size: 10, color: dates.map(each => data.colours[each[JOB]]), line: {color: INK, width: 0.7}},
    }];
  }
}

plotlyLoaded.then(() => {
  const [first, ...others] = document.querySelectorAll("figure.gantt");
  const watcher = new IntersectionObserver(entries => {
    for (const {target} of entries.filter(entry => entry.isIntersecting)) {
      watcher.unobserve(target);
      new Gantt(target);
    }
  }, {rootMargin: "300px"});
  new Gantt(first);
  others.forEach(figure => watcher.observe(figure));
});
