// Asks for the picture twice a second, and shows it. Words only ever go into the page as text.
import { Chart, Profile } from "./plots.js";
import { beep, isAudible, sound } from "./sound.js";

const ASK_EVERY_MS = 450, LIVE_FOR_MS = 2500, GIVE_UP_MS = 10000, EXPIRES_MS = 5000, MOST_LOG_ROWS = 300;
const $ = (selector) => document.querySelector(selector);
const dark = matchMedia("(prefers-color-scheme: dark)");
const get = async (path) => {
  const reply = await fetch(path, { signal: AbortSignal.timeout(GIVE_UP_MS) });
  if (!reply.ok) throw new Error(reply.statusText);
  return reply.json();
};
const setup = await get(`setup?dark=${+dark.matches}`);
let picture = { stale: "Connecting" }, run = "", token = "", events = [], lastEvent = 0;
let shownAt = Date.now(), askedAt = 0, asking = false, wasLive = false, staleSeen = false;
let clockOffset = NaN, muted = false, sorting = { column: 4, sign: 1 };

function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

// Keeps each key's element, so that a click is never lost to a refresh, nor lands on another's.
function list(parent, items, key, tags, update) {
  const old = new Map([...parent.children].map((child) => [child.dataset.key, child]));
  const keys = items.map((item, index) => String(key(item, index)));
  for (const [name, child] of old) if (!keys.includes(name)) child.remove();
  items.forEach((item, index) => {
    let child = old.get(keys[index]);
    if (!child) {
      child = document.createElement(tags[0]);
      child.append(...tags.slice(1).map((tag) => document.createElement(tag)));
      child.dataset.key = keys[index];
    }
    if (parent.children[index] !== child) parent.insertBefore(child, parent.children[index] ?? null);
    update(item, child, ...child.children);
  });
}

function toast(text) {
  Object.assign($("#toast"), { textContent: text, hidden: false });
  clearTimeout(toast.timer);
  toast.timer = setTimeout(() => { $("#toast").hidden = true; }, 6000);
}

async function post(path, body) {
  try {
    const reply = await fetch(path, {
      method: "POST", body: JSON.stringify(body), headers: { Authorization: `Bearer ${token}` },
      signal: AbortSignal.timeout(EXPIRES_MS),
    });
    if (reply.status === 401) sessionStorage.token = token = "";
    if (!reply.ok) toast(`Refused: ${(await reply.json()).error}`);
  } catch {
    toast("The console did not answer, and will not send this later. Use the lifeline commands in a terminal.");
  }
  askedAt = 0;
}

// Takes the token, or the whole address that holds it.
async function unlock(text) {
  sessionStorage.token = token = encodeURIComponent(text.trim().split("token=").pop());
  if (token) await post("token", {});
}

// By the console's own clock, so that it can tell how long a command has waited.
const stamped = (body) => ({ ...body, pressed_at: performance.now() / 1000 + clockOffset });

function confirmFirst(question, warning, label, act) {
  write($("#question"), question);
  write($("#confirm p"), warning);
  write($("#confirmed"), label);
  $("#confirmed").onclick = () => { $("#confirm").close(); act(); };
  $("#confirm").showModal();
}

function give(name, airframe = null) {
  if (name === "preflight") return $("#checks").showModal();
  const { label } = setup.commands[name], warning = picture.warnings?.[name] ?? setup.commands[name].warning;
  const send = () => post("command", stamped({ name, airframe }));
  if (!warning) return send();
  confirmFirst(airframe === null ? `${label}?` : `${label}: airframe ${airframe}?`, warning, label, send);
}

// A simulated team walks to the click. Of a real one, the click only says where it is.
async function clickOnMap({ x, y }) {
  if (!token || !$("#steer").checked || document.body.classList.contains("ended")) return;
  if (setup.simulated) return post("steer", { x, y });
  const place = await get(`place?${new URLSearchParams({ x, y })}`).catch(() => null);
  if (!place) return toast("The console did not answer. Use lifeline team-at in a terminal.");
  const { label, warning } = setup.commands.team_at;
  const words = [place.bearing, place.degrees, place.utm, "", warning].filter((line) => line !== undefined);
  confirmFirst("Is the team here?", words.join("\n"), label, () => post("team_at", stamped({ x, y })));
}

function offer(button, name, airframe) {
  write(button, setup.commands[name]?.label ?? "Preflight");
  button.name = name;
  button.disabled = !token && name !== "preflight";
  button.onclick = () => give(name, airframe);
}

function showFleet() {
  const { column, sign } = sorting;
  const order = (a, b) => sign * (a.keys[column] - b.keys[column]) || a.keys[1] - b.keys[1];
  // Rows hold still while the pointer is on one of their buttons.
  const shown = [...$("#fleet").children].map((row) => picture.fleet[row.dataset.key]);
  const rows = $("#fleet button:hover") && matchMedia("(hover)").matches ? shown : [...picture.fleet].sort(order);
  list($("#fleet"), rows, (row) => row.airframe, ["tr", ...Array(6).fill("td")], (row, line, ...cells) => {
    row.cells.forEach((text, index) => write(cells[index], text));
    line.classList.toggle("quiet", row.quiet);
    [cells[1].className, cells[3].className] = [row.colour, row.link];
    list(cells[5], row.commands, String, ["button"], (name, button) => offer(button, name, row.airframe));
  });
  document.querySelectorAll("th").forEach((head, index) => {
    head.ariaSort = index !== column ? null : sign > 0 ? "ascending" : "descending";
  });
}

// The lists have room for two or three, so they say how many there are.
const tally = (items) => (items.length > 1 ? `${items.length} in all` : "");

function showAlarms() {
  write($("#alarm-panel small"), tally(picture.alarms));
  list($("#alarms"), picture.alarms, (alarm) => `${run} ${alarm.number}`, ["li", "b", "span", "time", "button"],
    (alarm, item, level, text, age, button) => {
      item.dataset.rank = alarm.rank;
      item.classList.toggle("new", !alarm.acknowledged);
      write(level, alarm.over ? `${alarm.level}, over` : alarm.level);
      write(text, alarm.text);
      write(age, `${alarm.age} ago`);
      write(button, "Acknowledge");
      button.hidden = alarm.acknowledged || !token;
      button.onclick = () => post("acknowledge", { numbers: [alarm.number] });
    });
}

function showOrders() {
  const { tasks, order } = picture;
  write($("#next small"), tally(tasks));
  const todo = tasks.length ? tasks : [{ text: picture.over ? "The mission is over, and nothing is left to fetch" : "Nothing to do" }];
  list($("#tasks"), todo, (task, index) => (task.name ? [task.name, task.airframe] : index), ["li", "span", "button"],
    (task, item, text, button) => {
      write(text, task.text);
      item.classList.toggle("pressing", Boolean(task.pressing));
      button.hidden = !task.name;
      if (task.name) offer(button, task.name, task.airframe);
    });
  write($("#order b"), `${order.mode}:`);
  write($("#order span"), order.words);
  list($("#hops"), order.hops, ([airframe]) => airframe, ["li"], ([airframe, has, quiet], item) => {
    write(item, `${airframe}${quiet ? "?" : ""} ${has ? "✓" : "…"}`);
    item.classList.toggle("has", has && !quiet);
  });
}

function showPreflight({ failures, table }) {
  write($("#checks h2"), failures.length ? `Preflight: ${failures.length} failed` : "Preflight: nothing failed");
  list($("#checks ul"), failures, (_, index) => index, ["li"], (text, item) => write(item, text));
  write($("#checks pre"), table || (setup.simulated ? "These simulated vehicles have no checks of their own." : ""));
}

function showAir(air) {
  $("#air").hidden = !air;
  if (!air) return;
  $("#air").dataset.rank = air.is_clear ? 0 : 3;
  write($("#air b"), air.is_clear ? "Air clear" : "Air not clear");
  write($("#air span"), air.text);
}

function showTeam() {
  const team = picture.team;
  write($("#team b"), !team ? "No fix from the team" : team.fresh ? "Team" : `Team, ${team.age} ago`);
  $("#team b").className = team?.fresh ? "team" : "bad";
  write($("#team span"), [team?.bearing, team?.link].filter(Boolean).join("; "));
  for (const form of ["degrees", "utm"]) {
    $(`#${form}`).hidden = !team?.[form];
    write($(`#${form}`), team?.[form] ?? "");
  }
  write($("#reach"), picture.reach);
}

function showLog(news) {
  events.push(...news);
  lastEvent = news.at(-1)?.[0] ?? lastEvent;
  for (const [, , kind, text] of news) if (kind === "steer" && wasLive) toast(text);
  if (!news.length) return;
  list($("#log"), events.slice(-MOST_LOG_ROWS).reverse(), ([number, time]) => [number, time], ["li", "time", "span"],
    ([, time, kind, text], item, clock, words) => {
      item.className = kind;
      write(clock, new Date(1000 * time).toTimeString().slice(0, 8));
      write(words, ["alarm", "warning", "recovery"].includes(kind) ? `${kind}: ${text}` : text);
    });
}

function show() {
  showLog(picture.events);
  list($("#commands"), picture.commands, (_, index) => index, ["li"], (command, item) => {
    write(item, `${command.accepted === false ? "✗" : command.done ? "✓" : "…"} ${command.title}: ${command.words}`);
    item.className = command.accepted === false ? "bad" : "";
  });
  showPreflight(picture.preflight);
  if (!picture.fleet) return;
  $("#verdict").dataset.rank = picture.verdict.rank;
  write($("#verdict b"), picture.verdict.level);
  write($("#verdict span"), picture.verdict.text);
  showAir(picture.air);
  write($("#packs"), picture.packs);
  showAlarms();
  showOrders();
  showFleet();
  showTeam();
  chart.show(picture.map);
  profile.show(picture.profile);
}

// The picture is as old as the question, and counts only once all of it is on the page.
async function ask() {
  [asking, askedAt] = [true, Date.now()];
  try {
    const began = askedAt, answer = await get(`picture?after=${lastEvent}`);
    if (answer.launch !== setup.launch) return location.reload();
    clockOffset = answer.clock - performance.now() / 1000;
    if (answer.run !== run) {
      // The console numbers its events anew after a restart. The page keeps the log that it has.
      const missed = lastEvent > 0;
      [run, lastEvent] = [answer.run, 0];
      if (missed) answer.events = [];
    }
    picture = answer;
    show();
    shownAt = began;
  } catch (error) {
    console.warn(error);
  } finally {
    asking = false;
    judge();
  }
}

function judge() {
  const age = Math.abs(Date.now() - shownAt);
  const stale = age > LIVE_FOR_MS ? `No answer from the console for ${Math.floor(age / 1000)} s` : picture.stale;
  // Once the mission is over, the end of the data is no cause for alarm.
  const ended = Boolean(stale && picture.over);
  document.body.classList.toggle("stale", Boolean(stale) && !ended);
  document.body.classList.toggle("ended", ended);
  write($("#stale span"), stale);
  write($("#ended span"), `${picture.over} This is the last picture.`);
  if (!stale) [wasLive, staleSeen] = [true, false];
  const unseen = ended ? [] : (picture.alarms ?? []).filter((alarm) => !alarm.acknowledged);
  const blind = Boolean(stale) && !ended && wasLive && !staleSeen, rank = Math.max(3 * blind, ...unseen.map((a) => a.rank));
  sound(muted && !token ? 0 : rank);
  document.title = `${ended ? "MISSION OVER" : stale ? "NOT LIVE" : picture.verdict.level.toUpperCase()} · Life line`;
  $("#acknowledge").hidden = !(blind || (unseen.length && token));
  $("#steering").hidden = !token;
  $("#unlock").hidden = Boolean(token);
  $("#sound").classList.toggle("off", !isAudible());
  write($("#sound"), !isAudible() ? "Sound is off: turn it on" : token ? "Test sound" : muted ? "Unmute" : "Mute");
  $("#follow").ariaPressed = chart.following;
  // If a mission's picture has gone stale the mode is unknown, and the base is left to judge.
  const allowed = ended || !picture.fleet && !wasLive ? [] : stale ? setup.fleet_commands : picture.allowed;
  for (const name of setup.fleet_commands) {
    $(`#buttons [name=${name}]`).disabled = !token || !allowed.includes(name);
  }
}

// The clipboard's own interface is closed to a page on plain HTTP, unless it is on loopback.
function copy({ target }) {
  getSelection().selectAllChildren(target);
  const text = target.textContent, put = (event) => {
    event.clipboardData.setData("text/plain", text);
    event.preventDefault();
  };
  addEventListener("copy", put, { once: true });
  toast(document.execCommand("copy") ? `Copied ${text}` : `Copy it by hand: ${text}`);
  removeEventListener("copy", put);
  getSelection().empty();
}

function saveLog() {
  const lines = events.map(([, time, kind, text]) => `${new Date(1000 * time).toISOString()} ${kind}: ${text}\n`);
  const href = URL.createObjectURL(new Blob(lines, { type: "text/plain" }));
  Object.assign(document.createElement("a"), { href, download: "lifeline-log.txt" }).click();
}

// Out of the address bar, so that the token is in no screenshot, bookmark or history.
function takeToken() {
  const given = location.hash.includes("token=") ? location.hash : sessionStorage.token;
  history.replaceState(null, "", location.pathname);
  return unlock(given ?? "");
}

Bokeh.set_log_level("error");
const profile = await new Profile().embed(setup.figures.profile, "profile", setup.colours);
const chart = (await new Chart().embed(setup.figures.map, "map", setup.colours)).listen({
  backdrop: setup.backdrop,
  onClick: clickOnMap,
});
for (const name of setup.fleet_commands) offer($("#buttons").appendChild(document.createElement("button")), name, null);
for (const button of document.querySelectorAll(".cancel")) button.onclick = () => button.closest("dialog").close();
document.querySelectorAll("th button").forEach((button, column) => {
  button.onclick = () => {
    sorting = { column, sign: column === sorting.column ? -sorting.sign : 1 };
    showFleet();
  };
});
for (const [id, factor] of [["#zoom-in", 0.5], ["#zoom-out", 2]]) {
  $(id).onclick = () => { chart.following = false; chart.zoom(factor); };
}
$("#follow").onclick = () => { chart.following = !chart.following; };
$("#whole").onclick = () => chart.showAll();
$("#preflight").onclick = () => give("preflight");
$("#acknowledge").onclick = () => {
  staleSeen = true;
  const numbers = (picture.alarms ?? []).map((alarm) => alarm.number);
  // If the console is gone, nobody else can note that these were seen.
  if (token) for (const alarm of picture.alarms ?? []) alarm.acknowledged = true;
  if (token && numbers.length) post("acknowledge", { numbers });
};
$("#sound").onclick = () => {
  muted = !token && isAudible() && !$("#sound").classList.contains("off") && !muted;
  if (!muted) beep(1);
};
$("#unlock").onclick = () => $("#login").showModal();
$("#enter").onclick = () => { $("#login").close(); unlock($("#token").value); $("#token").value = ""; };
$("#token").onkeyup = ({ key }) => key === "Enter" && $("#token").value && $("#enter").click();
$("#degrees").onclick = $("#utm").onclick = copy;
$("#save").onclick = saveLog;
write($("#steering span"), setup.simulated ? "A click sends the team" : "A click says where the team is");
$("#simulation").hidden = !setup.simulated;
write($("#ground"), setup.ground);
addEventListener("hashchange", takeToken);
dark.onchange = () => location.reload();
await takeToken();
new Worker("tick.js").onmessage = () => {
  if (!asking && Math.abs(Date.now() - askedAt) >= ASK_EVERY_MS) ask();
  judge();
};
