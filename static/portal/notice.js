// Keeps a notice's preview up to date while it is typed. The server draws it, as it will the published notice.
const PAUSE_MS = 400;
const form = document.querySelector(".notice-form");
const button = document.getElementById("update-preview");
let timer;
let newest = 0;

async function fetchPreview() {
  const response = await fetch(location.href, { method: "POST", body: new FormData(form) });
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  return page.getElementById("notice-preview");
}

async function update() {
  const turn = ++newest;
  const preview = await fetchPreview().catch(() => null);
  if (turn !== newest) return;
  if (preview) document.getElementById("notice-preview").replaceWith(preview);
  // The button shows only while the preview is behind.
  button.hidden = Boolean(preview);
}

button.hidden = true;
form.addEventListener("input", (event) => {
  if (!/^(title|text)/.test(event.target.name)) return;
  clearTimeout(timer);
  timer = setTimeout(update, PAUSE_MS);
});
