// A column pasted from a spreadsheet fills the boxes downwards. An empty cell keeps its place.
for (const grid of document.querySelectorAll(".price-grid")) {
  const boxes = [...grid.querySelectorAll("td input")];
  grid.addEventListener("paste", (event) => {
    const start = boxes.indexOf(event.target);
    const text = event.clipboardData.getData("text").replace(/(\r\n|\r|\n)$/, "");
    if (start < 0 || !/[\r\n\t]/.test(text)) return;
    event.preventDefault();
    const cells = text.split(/\r\n|\r|\n/);
    if (text.includes("\t") || start + cells.length > boxes.length) {
      alert(grid.dataset.tooMany);
      return;
    }
    cells.forEach((cell, place) => { boxes[start + place].value = cell.trim(); });
  });
}
