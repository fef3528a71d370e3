// Keeps each contract's name on one line, wherever it stands. The characters stay as they are, so a copied name is
// still one that the portal and a spreadsheet accept. The names are those of `contracts/rules/names.py`.
const CONTRACT_NAME = /(\b(?:[A-Z][A-Z0-9]{1,7} )?(?:(?:(?:D|BoM|WE|M) \w{3,7}|Wk(?:Ds)?\d\d|Q[1-4]|Sum|Win|YR|Cal)-\d\d|PPA \d\d\/\d\d)\b)/;

function keepNamesWhole(root) {
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
  const texts = [];
  while (walker.nextNode()) {
    const text = walker.currentNode;
    if (CONTRACT_NAME.test(text.data) && !text.parentElement.closest("script, textarea, option, .chart, .whole")) texts.push(text);
  }
  for (const text of texts) {
    // One element takes the text's place, so that a flex box or a grid still finds one item there.
    const sentence = document.createElement("span");
    // The split leaves the names in the odd places.
    text.data.split(CONTRACT_NAME).forEach((part, place) => {
      sentence.append(place % 2 ? Object.assign(document.createElement("span"), { className: "whole", textContent: part }) : part);
    });
    text.replaceWith(sentence);
  }
}

keepNamesWhole(document.querySelector("main"));
