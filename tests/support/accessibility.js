// Runs axe on the page. `passed` names the colourings whose contrast it has already found good.
async passed => {
  // Contrast is most of axe's work, and depends only on a text's colour and size and on what lies behind it.
  const colouringOf = element => {
    const {color, fontSize, fontWeight, textShadow} = getComputedStyle(element);
    const parts = [color, fontSize, fontWeight, textShadow];
    for (let layer = element; layer; layer = layer.parentElement) {
      const {backgroundColor, backgroundImage, opacity} = getComputedStyle(layer);
      const backdrop = `${backgroundColor} ${backgroundImage} ${opacity}`;
      if (backdrop !== "rgba(0, 0, 0, 0) none 1") parts.push(backdrop);
    }
    return parts.join();
  };
  const hasText = element =>
    element.matches("input, select, textarea") ||
    [...element.childNodes].some(node => node.nodeType === Node.TEXT_NODE && /[\p{L}\d]/u.test(node.data));

  const samples = new Map();
  for (const element of document.body.querySelectorAll("*")) {
    if (!hasText(element) || !element.checkVisibility()) continue;
    const colouring = colouringOf(element);
    const taken = samples.get(colouring) ?? [];
    if (!passed.includes(colouring) && taken.length < 3) samples.set(colouring, [...taken, element]);
  }

  const others = {preload: false, resultTypes: ["violations"], rules: {"color-contrast": {enabled: false}}};
  const {violations} = await axe.run(others);
  const good = [];
  if (samples.size) {
    const include = [...samples.values()].flat();
    const contrast = await axe.run({include}, {preload: false, runOnly: ["color-contrast"], elementRef: true});
    violations.push(...contrast.violations);
    for (const node of contrast.passes[0]?.nodes ?? []) good.push(colouringOf(node.element));
  }
  return {faults: violations.map(fault => [fault.id, fault.nodes[0].html]), good};
}
