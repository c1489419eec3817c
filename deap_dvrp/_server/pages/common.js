// How the pages talk to the server. Paths are relative, so that a proxy may put them below a prefix.
const here = location.pathname.replace(/\/$/, "");
const newId = () => crypto.getRandomValues(new Uint32Array(4)).join("-");
const pause = (seconds) => new Promise((done) => setTimeout(done, 1000 * seconds));

// Throws if the same request should be sent again later.
async function ask(path, { body, token, seconds = 8 } = {}) {
  const response = await fetch(here + path, {
    method: body ? "POST" : "GET",
    body: body && JSON.stringify(body),
    headers: { ...(body && { "Content-Type": "application/json" }), ...(token && { Authorization: `Bearer ${token}` }) },
    referrerPolicy: "origin",
    signal: AbortSignal.timeout(1000 * seconds),
  });
  const answer = await response.json();
  if (response.status >= 500 || [408, 424, 429].includes(response.status)) throw new Error(answer.error);
  return { status: response.status, ...answer };
}

function say(id, text) {
  byId(id).textContent = text;
  byId(id).hidden = !text;
}

// Calls `look` for ever, and says so while that fails.
async function follow(look, seconds, lost) {
  for (let seen = new Date(); ; await pause(seconds)) {
    try {
      const { status, error } = await look();
      seen = new Date();
      say("lost", status === 403 ? `Refused: ${error}.` : "");
    } catch {
      say("lost", `${lost} What you see is from ${seen.toLocaleTimeString([], { timeStyle: "short" })}.`);
    }
  }
}
