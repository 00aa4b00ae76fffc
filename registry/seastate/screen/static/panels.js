// Draws the parts of a state. Whatever comes from the job is set as text, never as markup.

const SVG = "http://www.w3.org/2000/svg";
const HOUR = 3600e3;
const FULL_BAR = 1.25; // times the limit
const RADIUS = 100; // of the polar's edge
export const byId = (id) => document.getElementById(id);

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name === "style") Object.assign(node.style, value);
    else node.setAttribute(name, value);
  }
  node.append(...children.filter(Boolean));
  return node;
}
const html = (tag, attributes, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) => filled(document.createElementNS(SVG, tag), attributes, children);
const shape = (status) => svg("svg", { class: "shape" }, svg("use", { href: `#shape-${status}` }));
const path = (kind, d, more) => svg("path", { class: kind, d, ...more });

const rounded = (value) => (value === null ? "–" : value.toFixed(value < 10 ? 2 : 1));
const perCent = (use) => (use === null ? "" : `${Math.round(100 * use)} %`);
const bearing = (degrees) => `${String(Math.round(degrees) % 360).padStart(3, "0")}°`;
const day = (time) => new Date(time).toUTCString().slice(0, 3);
const dayAndTime = (time) => `${day(time)} ${time.slice(11, 16)}`;
const term = (name, value, unit) => html("div", {}, html("dt", {}, name), html("dd", {}, value, unit && html("small", {}, ` ${unit}`)));

export function duration(seconds) {
  if (seconds === null) return "–";
  if (seconds < 120) return `${Math.round(seconds)} s`;
  return seconds < 7200 ? `${Math.round(seconds / 60)} min` : `${Math.round(seconds / 3600)} h`;
}

// Whether a part differs from when it was last drawn. A button must stay in place to be pressed.
const drawn = new Map();
function isNew(name, part) {
  const text = JSON.stringify(part);
  return drawn.get(name) !== text && drawn.set(name, text);
}

// A line through [x, y] points, which is broken where y is null.
function line(points) {
  return points.map(([x, y], at) => (y === null ? "" : `${at && points[at - 1][1] !== null ? "L" : "M"}${x} ${-y}`)).join("");
}

function trace({ trace, ahead }) {
  const { step, values, bound } = trace;
  const past = (values.length - 1) * step;
  const future = ahead ? Math.ceil(ahead.reach) : 0;
  const top = 1.05 * Math.max(1.3 * bound, ...values.map(Math.abs));
  const along = (name) => ahead.seconds.map((seconds, at) => [seconds, ahead[name][at]]);
  const picture = svg(
    "svg",
    { viewBox: `${-past} ${-top} ${past + future} ${2 * top}`, preserveAspectRatio: "none" },
    path("rule", `M${-past} 0H${future}M0 ${-top}V${top}`),
    path("bound", `M${-past} ${bound}H${future}M${-past} ${-bound}H${future}`),
    ahead && path("band", line([...along("p05"), ...along("p95").reverse()])),
    ahead && path("ahead", line(along("mean"))),
    path("past", line(values.map((value, at) => [at * step - past, value]))),
  );
  return [
    picture,
    html("span", {}, `−${past} s`),
    html("span", { style: { right: `${(100 * future) / (past + future)}%` } }, "now"),
    ahead && html("span", { style: { right: 0 } }, `+${future} s`),
  ];
}

function limitRow(limit) {
  const width = `${100 * Math.min((limit.use ?? 0) / FULL_BAR, 1)}%`;
  return html(
    "div",
    { class: "limit panel", "data-status": limit.status },
    html(
      "div",
      { class: "gauge" },
      html(
        "div",
        { class: "line" },
        html("h3", {}, shape(limit.status), limit.label),
        html("p", { class: "value" }, rounded(limit.value), html("small", {}, limit.unit)),
      ),
      html("div", { class: "bar" }, html("div", { style: { width } })),
      html(
        "div",
        { class: "line" },
        html("p", { class: "remark" }, `Limit ${limit.limit} ${limit.unit} ${limit.statistic}`),
        html("p", { class: "use" }, limit.sudden && "latest waves · ", perCent(limit.use)),
      ),
    ),
    html("div", { class: "trace" }, ...(limit.trace ? trace(limit) : [html("p", { class: "remark" }, limit.remark)])),
  );
}

export function showLimits(limits) {
  byId("limits").replaceChildren(...limits.map(limitRow));
}

function polarParts({ use, status, present, best, waves_from, relative }) {
  const full = RADIUS / Math.min(Math.max(FULL_BAR, ...use), 2.5);
  const turned = (degrees) => ({ transform: `rotate(${degrees})` });
  // At a heading's place in the list, or halfway to its neighbour.
  const point = (place) => {
    const [before, after] = [Math.floor(place), Math.ceil(place)].map((at) => use.at(at % use.length));
    const reach = Math.min(((before + after) / 2) * full, RADIUS);
    const angle = (2 * Math.PI * place) / use.length;
    return `L${reach * Math.sin(angle)} ${-reach * Math.cos(angle)}`;
  };
  const sectors = ["go", "near", "no-go"].map((kind) => {
    const each = use.map((_, at) => (status[at] === kind ? `M0 0${point(at - 0.5)}${point(at)}${point(at + 0.5)}z` : ""));
    return path("sector", each.join(""), { "data-status": kind });
  });
  const rose = Array.from({ length: 12 }, (_, at) => {
    const [x, y] = [Math.sin((at * Math.PI) / 6), -Math.cos((at * Math.PI) / 6)];
    const name = at % 3 ? bearing(30 * at).slice(0, 3) : (relative ? ["bow", "stbd", "aft", "port"] : "NESW")[at / 3];
    return [path("rule", `M0 0L${RADIUS * x} ${RADIUS * y}`), svg("text", { x: 120 * x, y: 120 * y }, name)];
  });
  return [
    ...rose.flat(),
    svg("circle", { class: "rule", r: RADIUS }),
    ...sectors,
    svg("circle", { class: "full", r: full }),
    path("best", `M0 0V${-RADIUS}`, turned(best.heading)),
    path("best-mark", `M0 ${-RADIUS - 10}l6 12h-12z`, turned(best.heading)),
    path("present", `M0 ${-RADIUS}V-24c9 10 7 22 7 42h-14c0-20-2-32 7-42`, turned(present.heading)),
    waves_from !== null && path("waves", "M-7 -104l7 7 7-7M-7 -97l7 7 7-7M-7 -90l7 7 7-7", turned(waves_from)),
  ].filter(Boolean);
}

export function showSea(sea, polar) {
  if (!isNew("sea", [sea, polar])) return;
  byId("sea").hidden = !sea;
  if (!sea) return;
  const tenths = (value) => value?.toFixed(1) ?? "–";
  byId("sea-source").textContent = sea.source;
  byId("sea-remark").textContent = `${polar ? "Predicted motion on each heading. The ring is the limit. " : ""}${sea.remark}`;
  byId("sea-values").replaceChildren(
    term("Hs", tenths(sea.hs), "m"),
    term("Peak period", tenths(sea.tp), "s"),
    term(sea.relative ? "From the bow" : "Waves from", sea.dm === null ? "–" : bearing(sea.dm)),
  );
  byId("polar").replaceChildren(...(polar ? polarParts(polar) : []));
  const marks = polar ? [["Present heading", polar.present], ["Best heading", polar.best]] : [];
  byId("headings").replaceChildren(...marks.map(([name, mark]) => term(name, bearing(mark.heading), perCent(mark.use))));
}

function timeline(spans) {
  const [first, last] = [spans[0].start, spans.at(-1).end].map(Date.parse);
  const share = (span) => `${(100 * span) / (last - first)}%`;
  const parts = spans.map(({ start, end, status }) => {
    const style = { left: share(Date.parse(start) - first), width: share(Date.parse(end) - Date.parse(start)) };
    return html("div", { "data-status": status, style });
  });
  const step = HOUR * ([1, 3, 6, 12, 24].find((hours) => last - first <= 10 * hours * HOUR) ?? 72);
  for (let time = Math.ceil(first / step) * step; time < last - step * 0.7; time += step) {
    const label = time % (24 * HOUR) ? new Date(time).toISOString().slice(11, 16) : day(time);
    parts.push(html("span", { style: { left: share(time - first) } }, label));
  }
  return parts;
}

function windowWords({ start, last_start, probability }) {
  const chance = probability === null ? "" : ` (${Math.min(Math.floor(100 * probability), 99)} %)`;
  return `${dayAndTime(start)} to ${dayAndTime(last_start)}${chance}`;
}

export function showForecast(forecast) {
  if (!isNew("forecast", forecast)) return;
  byId("forecast").hidden = !forecast;
  if (!forecast) return;
  const { issued, calibrated, windows, spans, remark } = forecast;
  const source = [issued && `issued ${issued.slice(0, 16).replace("T", " ")} UTC`, spans.length && !calibrated && "not calibrated"];
  byId("forecast-source").textContent = source.filter(Boolean).join(" · ");
  byId("windows").textContent = windows.length ? `Window for starting: ${windows.slice(0, 2).map(windowWords).join(", and ")}` : remark;
  byId("starts").replaceChildren(...(spans.length ? timeline(spans) : []));
}

function alertRow(alert, acknowledge) {
  const status = alert.active ? { warning: "near", alarm: "no-go" }[alert.level] : "unknown";
  const button = !alert.acknowledged && html("button", {}, "Acknowledge");
  if (button) button.onclick = () => acknowledge(alert.id);
  return html(
    "li",
    { "data-status": status, class: button ? "new" : "" },
    shape(alert.level === "alarm" ? "no-go" : "near"),
    html("p", {}, html("b", {}, `${alert.level.toUpperCase()}${alert.active ? "" : ", ended"} `), alert.text),
    html("small", {}, [alert.raised && dayAndTime(alert.raised), !button && "acknowledged"].filter(Boolean).join(" · ")),
    button,
  );
}

export function showAlerts(alerts, acknowledge) {
  if (!isNew("alerts", alerts)) return;
  for (const category of ["motion", "system"]) {
    const own = alerts.filter((alert) => alert.category === category);
    byId(`${category}-count`).textContent = own.length > 1 ? `(${own.length})` : "";
    byId(`${category}-alerts`).replaceChildren(...own.map((alert) => alertRow(alert, acknowledge)));
  }
}
