// What the browser must do for a hurried visitor, and Streamlit does not.
(() => {
  if (window.hasShearcalGestures) return;
  window.hasShearcalGestures = true;

  // The second click of a double click would press whatever button has taken the place of the first.
  const BUTTONS = ".stButton button, .stFormSubmitButton button, .stPopover button";
  const ignoreSecondClick = (event) => {
    if (event.detail > 1 && event.target.closest(BUTTONS)) {
      event.preventDefault();
      event.stopImmediatePropagation();
    }
  };
  addEventListener("click", ignoreSecondClick, true);

  // A file on its way and a grid's open cell reach the server late. A click waits for them, or it would overtake them.
  let uploads = 0;
  let busyUntil = 0;
  const busyFor = (milliseconds) => (busyUntil = performance.now() + milliseconds);
  const isBusy = () => uploads > 0 || performance.now() < busyUntil;
  const expectUpload = (event) => event.target.closest(".stFileUploader") && busyFor(5000);
  addEventListener("change", expectUpload, true);
  addEventListener("drop", expectUpload, true);
  const open = XMLHttpRequest.prototype.open;
  XMLHttpRequest.prototype.open = function (method, address, ...rest) {
    if (method === "PUT" && String(address).includes("/upload_file/")) {
      uploads += 1;
      this.addEventListener("loadend", () => ((uploads -= 1), busyFor(300)));
    }
    return open.call(this, method, address, ...rest);
  };
  const expectCell = (event) =>
    (document.querySelector(".gdg-clip-region") || event.target.closest(".stDataFrame")) && busyFor(500);
  for (const name of ["pointerdown", "keydown", "paste"]) addEventListener(name, expectCell, true);

  const holdClick = (event) => {
    const target = event.target.closest("button, a");
    if (!target || !event.isTrusted || !isBusy() || target.closest(".stFileUploader, .stDataFrame")) return;
    event.preventDefault();
    event.stopImmediatePropagation();
    const clickWhenFree = () => (isBusy() ? setTimeout(clickWhenFree, 50) : target.click());
    clickWhenFree();
  };
  addEventListener("click", holdClick, true);

  // A scroll closes an open menu. One that began before the click, or that a rerun causes, arrives after the menu has
  // opened. So after a click on a menu, the page's scrolls are hidden until the visitor scrolls it again.
  let isChoosing = false;
  addEventListener("pointerdown", (event) => (isChoosing = !!event.target.closest(".stSelectbox, .stMultiSelect")), true);
  for (const name of ["wheel", "touchmove"]) addEventListener(name, () => (isChoosing = false), { capture: true, passive: true });
  const hideScroll = (event) => {
    if (isChoosing && event.target.matches?.('.stMain, [data-testid="stSidebarContent"]')) event.stopImmediatePropagation();
  };
  addEventListener("scroll", hideScroll, true);

  // Each file that the server has made is fetched once.
  const fetched = new Set();
  const fetchFiles = () => {
    for (const button of document.querySelectorAll('[class*="st-key-delivery-"] button')) {
      const name = button.closest('[class*="st-key-delivery-"]').className.match(/st-key-delivery-\S+/)[0];
      if (!fetched.has(name)) {
        fetched.add(name);
        button.click();
      }
    }
  };
  new MutationObserver(fetchFiles).observe(document.body, { childList: true, subtree: true });

  // Back goes to the page before, and not through each change of a control on this one.
  const push = history.pushState.bind(history);
  history.pushState = (state, title, address) =>
    new URL(address, location.href).pathname === location.pathname
      ? history.replaceState(state, title, address)
      : push(state, title, address);
})();
