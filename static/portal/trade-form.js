// The product follows the account, until the user chooses a product or types a period.
const product = document.querySelector("select[data-usual]");
if (product) {
  const usual = JSON.parse(product.dataset.usual);
  const { account, period } = product.form.elements;
  let isChosen = false;
  product.addEventListener("change", () => { isChosen = true; });
  account.addEventListener("change", () => {
    if (!isChosen && !period.value) product.value = usual[account.value];
  });
}
