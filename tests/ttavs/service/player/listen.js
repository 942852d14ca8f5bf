// Runs before a test's page. It listens to the real sound, and keeps the avatar's events and sockets.

const connect = AudioNode.prototype.connect;
AudioNode.prototype.connect = function (to) {
  if (to instanceof AudioDestinationNode) connect.call(this, (window.ear ??= to.context.createAnalyser()));
  return connect.call(this, to);
};
window.loudness = () => {
  const samples = new Float32Array(2048);
  window.ear?.getFloatTimeDomainData(samples);
  return Math.max(...samples);
};

window.told = [];
for (const type of ["start", "word", "mark", "sign", "end", "error"]) {
  addEventListener(type, ({ detail: it }) => window.told.push([type, it?.text ?? it?.name ?? it?.reason ?? it?.code]), true);
}
addEventListener("unhandledrejection", ({ reason }) => window.told.push(["unhandled", String(reason)]));
window.toldOf = (wanted) => window.told.filter(([type]) => type === wanted).map(([, what]) => what);
window.spoken = () => window.toldOf("word").join("");

window.sockets = [];
window.WebSocket = class extends WebSocket {
  constructor(address) {
    super(address);
    window.sockets.push(this);
  }
};

window.sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
