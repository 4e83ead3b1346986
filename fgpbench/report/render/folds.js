// Older browsers keep folded parts shut when they print, and when they follow a link to one.
{
  let unfolded = [];
  addEventListener("beforeprint", () => {
    unfolded = [...unfolded, ...document.querySelectorAll("details:not([open])")];
    for (const fold of unfolded) fold.open = true;
  });
  addEventListener("afterprint", () => {
    for (const fold of unfolded.splice(0)) fold.open = false;
  });
  const reveal = (address) => {
    const target = document.getElementById(address.slice(1));
    for (const fold of document.querySelectorAll("details")) fold.open ||= fold.contains(target);
    target?.scrollIntoView();
  };
  addEventListener("click", ({ target }) => target.matches('a[href^="#"]') && reveal(target.hash));
  addEventListener("load", () => reveal(location.hash));
}
