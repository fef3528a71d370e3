// The upload pages work without this. It previews dropped files at once, and lets the preview follow each choice.
const zone = document.querySelector(".drop");
if (zone) {
  const input = zone.querySelector("input");
  // The whole page takes the drop, since a near miss would make the browser open the file instead.
  document.addEventListener("dragover", (event) => {
    event.preventDefault();
    zone.classList.add("over");
  });
  document.addEventListener("dragleave", () => zone.classList.remove("over"));
  document.addEventListener("drop", (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    if (event.dataTransfer.files.length) {
      input.files = event.dataTransfer.files;
      input.form.requestSubmit();
    }
  });
}

// Arrow keys change a list at every step, so whoever types presses the button instead.
let isTyping = false;
document.addEventListener("keydown", () => (isTyping = true));
document.addEventListener("pointerdown", () => (isTyping = false));
for (const form of document.querySelectorAll("form[data-follows]")) {
  form.addEventListener("input", () => {
    document.querySelector("button[name=save]")?.setAttribute("disabled", "");
    form.querySelector("button").classList.add("primary");
  });
  form.addEventListener("change", (event) => {
    // Open questions are answered together, and a likely answer counts only once the button is pressed.
    const waitsForTheButton = form.dataset.follows === "later";
    if (!isTyping && !waitsForTheButton && event.target.type !== "text") {
      form.setAttribute("aria-busy", "true");
      form.requestSubmit();
    }
  });
}
