// Follows the server's states. The page shows one only for its lifetime, and then says UNKNOWN.

import { byId, duration, showAlerts, showForecast, showLimits, showSea } from "./panels.js";

const WORDS = { go: "GO", "no-go": "NO-GO", unknown: "UNKNOWN" };
const LOST = "This page has lost the server.";
const REFUSALS = { 401: "This screen needs its token.", 503: "Too many pages are open. Close one." };
const RETRY = 1000; // ms
const DRIFT = 1e-3; // by which the server's clock may run slower than this one
const TONES = { alarm: { pitch: 880, beeps: 3, every: 3000 }, warning: { pitch: 620, beeps: 2, every: 20000 } };

// One clock stops while a phone sleeps, and the other can be set back.
const moment = () => [performance.now(), Date.now()];
const since = (then) => Math.max(...moment().map((now, at) => now - then[at]));

function stored(name, value) {
  try {
    return value === undefined ? localStorage.getItem(name) : localStorage.setItem(name, value);
  } catch {
    return null; // the browser forbids storage
  }
}

let state = null; // the last that was shown
let heard = moment(); // when the last came, or the connection was opened
let lifetime = 5000; // ms from then
let lost = null; // this page's own alert, while it has no server
let connection, cover, audio;
let lastBeep = -Infinity;
let token = stored("token") ?? "";

function showVerdict(status, reason, age) {
  document.body.dataset.status = status;
  document.title = `${WORDS[status]} · seastate`;
  byId("shape").setAttribute("href", `#shape-${status}`);
  if (byId("status").textContent !== WORDS[status]) byId("status").textContent = WORDS[status];
  byId("reason").textContent = reason;
  byId("age").textContent = duration(age);
}

function uncover(time) {
  cover?.cancel();
  cover = byId("stopped").animate({ opacity: [0, 0] }, time);
}

const alerts = () => [...(lost ? [lost] : []), ...(state?.alerts ?? [])];

function show(next) {
  showLimits(next.limits);
  showSea(next.sea, next.polar);
  showForecast(next.forecast);
  byId("title").textContent = next.title;
  byId("clock").textContent = `${next.time.slice(11, 19)} UTC`;
  byId("notices").textContent = next.notices.join(" ");
  byId("notices").hidden = !next.notices.length;
  [state, lost] = [next, null];
  showAlerts(alerts(), acknowledge);
  document.body.classList.remove("lost");
  showVerdict(next.status, next.reason, next.age);
  uncover(lifetime + 500);
}

function lose(reason) {
  showVerdict("unknown", reason, null);
  document.body.classList.add("lost");
  byId("clock").textContent = "";
  if (state) lost ??= { id: "lost", category: "system", level: "alarm", text: "The server is out of reach.", active: true };
  showAlerts(alerts(), acknowledge);
}

function request(path, options) {
  const headers = { ...options.headers, ...(token && { Authorization: `Bearer ${token}` }) };
  return fetch(path, { ...options, headers, cache: "no-store" });
}

function acknowledge(id) {
  if (lost) {
    lost.acknowledged = true; // which silences the others too, until the server is back
    return showAlerts(alerts(), acknowledge);
  }
  const headers = { "Content-Type": "application/json" };
  request("api/acknowledge", { method: "POST", headers, body: JSON.stringify({ id }) }).catch(() => {});
}

// Server-sent events, read by hand because an EventSource cannot send a token in a header.
async function follow() {
  [connection, heard, lifetime] = [new AbortController(), moment(), 5000];
  const response = await request("api/events", { signal: connection.signal });
  byId("login").hidden = response.status !== 401;
  if (!response.ok) return REFUSALS[response.status] ?? LOST;
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let [text, quickest, opened] = ["", Infinity, heard];
  for (let part; !(part = await reader.read()).done; ) {
    const events = (text + part.value).split("\n\n");
    text = events.pop();
    if (!events.length) continue;
    const [, sent, data] = events.at(-1).match(/^id: (.*)\ndata: (.*)$/s);
    // A state that was held up on its way has that much less to live.
    const transit = since(opened) * (1 - DRIFT) - 1000 * sent;
    quickest = Math.min(quickest, transit);
    const next = JSON.parse(data);
    if (since(heard) > lifetime || transit - quickest >= 1000 * next.lifetime) break;
    [heard, lifetime] = [moment(), 1000 * next.lifetime - (transit - quickest)];
    if (next.judged) show(next);
    else lose(next.reason);
  }
  return LOST;
}

async function keepFollowing() {
  for (;;) {
    const reason = await follow().catch(() => LOST);
    connection.abort();
    lose(reason);
    await new Promise((resume) => setTimeout(resume, RETRY));
  }
}

function beep({ pitch, beeps }) {
  for (let count = 0; count < beeps; count++) {
    const tone = new OscillatorNode(audio, { frequency: pitch, type: "triangle" });
    tone.connect(audio.destination);
    tone.start(audio.currentTime + 0.3 * count);
    tone.stop(audio.currentTime + 0.3 * count + 0.18);
  }
}

function tick() {
  if (since(heard) > lifetime) connection.abort();
  if (document.body.classList.contains("lost")) uncover(2000);
  const sounding = audio?.state === "running";
  if (byId("sound").getAttribute("aria-pressed") !== String(sounding)) {
    byId("sound").setAttribute("aria-pressed", sounding);
    byId("sound").textContent = `Sound is ${sounding ? "on" : "off"}`;
  }
  const levels = (lost ? [lost] : alerts()).filter((one) => one.active && !one.acknowledged).map((one) => one.level);
  const tone = levels.includes("alarm") ? TONES.alarm : TONES[levels[0]];
  if (!tone) lastBeep = -Infinity;
  else if (sounding && performance.now() - lastBeep > tone.every) {
    beep(tone);
    lastBeep = performance.now();
  }
}

function setNight(night) {
  document.documentElement.classList.toggle("night", night);
  byId("palette").textContent = night ? "Day" : "Night";
}

byId("palette").onclick = () => {
  const night = !document.documentElement.classList.contains("night");
  stored("night", night);
  setNight(night);
};
byId("sound").onclick = () => {
  const on = byId("sound").getAttribute("aria-pressed") !== "true";
  stored("sound", on);
  audio ??= new AudioContext();
  if (on) audio.resume().then(() => beep({ ...TONES.warning, beeps: 1 }));
  else audio.suspend();
};
byId("login").onsubmit = (event) => {
  event.preventDefault();
  stored("token", (token = byId("token").value.replace(/[^!-~]/g, "")));
  byId("token").value = "";
};

setNight((stored("night") ?? String(matchMedia("(prefers-color-scheme: dark)").matches)) === "true");
if (stored("sound") === "true") audio = new AudioContext(); // a browser may want a press first
lose("This page has not reached the server.");
keepFollowing();
setInterval(tick, 200);
document.addEventListener("visibilitychange", tick);
