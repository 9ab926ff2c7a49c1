// Browsers slow a hidden page's timers to one a minute, but not a worker's. Alarms cannot wait.
setInterval(() => postMessage(0), 250);
